#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <driftless/files/detail/pasted/scanner.hpp>

namespace driftless::detail {

/// A value as it was typed, in TOML or in the notation of Python, Julia, MATLAB, C or Fortran.
struct PastedValue {
  enum class Kind : std::uint8_t { string, bare, array, table };
  /// What stands between an entry of an array and the one before it.
  enum class Gap : std::uint8_t { comma, blank, line_break, semicolon };

  Kind kind = Kind::bare;
  std::size_t line = 0;
  /// A string has its quotes.
  std::string text = {};
  /// That of a member of a table, as TOML.
  std::string key = {};
  std::vector<PastedValue> children = {};
  Gap gap = Gap::comma;
};

/// A key with its dots, as TOML; empty if none stands here.
std::string read_key(Scanner& scanner);

/// The value after the equals sign. A matrix of any notation becomes an array of its rows.
PastedValue read_value(Scanner& scanner);

/// Any text as a string of TOML.
std::string toml_string(std::string_view text);

}  // namespace driftless::detail
