#pragma once

#include <string>
#include <string_view>

#include <driftless/problems/detail/formula/foreign_notation.hpp>

namespace driftless::detail {

inline const Spellings minus_signs{"-", "\u2212", "\u2013"};

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// The length in bytes of the letter that `text` starts with, or 0: Latin, Greek or Cyrillic.
std::size_t letter_length(std::string_view text);
std::size_t name_length(std::string_view text);

/// A position in the text of a formula, and the symbols and numbers that can be read there.
class Lexer {
 protected:
  Lexer(std::string_view text, std::size_t start) : text_(text), at_(start) {}

  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  /// Skips spaces first.
  bool at_end();
  bool take_here(Spellings spellings);
  /// The same after spaces, which stay if none of the spellings follows.
  bool take(Spellings spellings);
  std::string digits();
  Formula number();

  // NOLINTBEGIN(misc-non-private-member-variables-in-classes): the parser backtracks
  std::string_view text_;
  std::size_t at_;
  // NOLINTEND(misc-non-private-member-variables-in-classes)

 private:
  bool is_at_kind(std::size_t group);
  std::string take_suffix(bool is_decimal);
};

}  // namespace driftless::detail
