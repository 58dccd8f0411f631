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
  /// How the entries of an array were set down. One that is transposed counts as a column.
  enum class Layout : std::uint8_t { single, commas, blanks, lines, column };

  Kind kind = Kind::bare;
  std::size_t line = 0;
  /// A string has its quotes.
  std::string text = {};
  /// That of a member of a table, as TOML.
  std::string key = {};
  std::vector<PastedValue> children = {};
  Gap gap = Gap::comma;
  Layout layout = Layout::single;
  /// The entry with the conversion that the type of its array makes, if there is one.
  std::string code = {};
};

/// What a statement and its file tell of the language that it was pasted from.
struct Dialect {
  enum class Language : std::uint8_t { unknown, c, fortran, python };
  /// An operation on two numbers has the later of their types.
  enum class Type : std::uint8_t { integer, single, wide, unknown };

  Language language = Language::unknown;
  Type declared = Type::unknown;
  bool has_braces = false;
  bool may_be_matlab = false;
  /// The file has taken names from NumPy, which may include reshape.
  bool has_numpy_names = false;
};

/// A key with its dots, as TOML; empty if none stands here.
std::string read_key(Scanner& scanner);

/// The value after the equals sign. A matrix of any notation becomes an array of its rows.
/// What its notation shows of the language is added to `dialect`.
PastedValue read_value(Scanner& scanner, Dialect& dialect);

/// Any text as a string of TOML.
std::string toml_string(std::string_view text);

}  // namespace driftless::detail
