#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/lexer.hpp>

namespace driftless::detail {
namespace {

const Spellings spaces{" ", "\t", "\n", "\r", "\u00A0", "\u2009", "\u202F", "\u200B"};

}  // namespace

std::size_t letter_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto c = static_cast<unsigned char>(text[0]);
  if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_') return 1;
  if (text.size() < 2 || text.starts_with("\u00D7") || text.starts_with("\u00F7")) return 0;
  return (c >= 0xC3 && c <= 0xD1) || text.starts_with("\u00B5") ? 2 : 0;
}

std::size_t name_length(std::string_view text) {
  std::size_t end = letter_length(text);
  while (end > 0 && end < text.size()) {
    const std::string_view rest = text.substr(end);
    if (is_digit(rest[0]) || rest[0] == '\'') {
      ++end;
    } else if (rest.size() >= 3 && rest.starts_with("\xE2\x82")) {
      end += 3;  // a subscript
    } else if (const std::size_t letter = letter_length(rest)) {
      end += letter;
    } else {
      break;
    }
  }
  return end;
}

bool Lexer::take_here(Spellings spellings) {
  const auto* found = std::ranges::find_if(
      spellings, [&](std::string_view spelling) { return rest().starts_with(spelling); });
  if (found != spellings.end()) at_ += found->size();
  return found != spellings.end();
}

bool Lexer::at_end() {
  // Most calls meet a visible ASCII character, which starts no space.
  if (at_ < text_.size() && text_[at_] > ' ' && text_[at_] <= '~') return false;
  while (take_here(spaces)) {
  }
  return rest().empty();
}

bool Lexer::take(Spellings spellings) {
  const std::size_t before = at_;
  if (!at_end() && take_here(spellings)) return true;
  at_ = before;
  return false;
}

/// Whether a Fortran kind such as _8 stands here, and not a further group of digits.
bool Lexer::is_at_kind(std::size_t group) {
  const std::string_view word = rest().substr(0, rest().find_first_not_of("_0123456789"));
  if (!is_among(word, {"_4", "_8", "_10", "_16"})) return false;
  // Groups have three digits or five.
  if (group == 3 || group == 5)
    throw FormulaError(
        at_,
        "this could be a Fortran kind or further digits; leave the underscore or the kind out");
  return true;
}

/// Skips what gives a number its type: _dp, or the L of 0.5L. Returns a suffix that could be a
/// name.
std::string Lexer::take_suffix(bool is_decimal) {
  const std::string_view word = rest().substr(0, name_length(rest()));
  const bool is_letter = is_decimal && is_among(word, {"f", "F", "l", "L", "Q", "f0", "q0"}) &&
                         !trimmed(rest().substr(word.size())).starts_with('(');
  // Julia writes an exponent with f, and Fortran one with Q.
  const std::string_view next = rest().substr(word.size());
  if (is_among(word, {"f", "q", "Q"}) && next.size() > 1 && (next[0] == '-' || next[0] == '+') &&
      is_digit(next[1])) {
    throw FormulaError(at_, fmt::format("'{}' may start an exponent or give a type; write an "
                                        "exponent with e, as in 7.5e-1",
                                        word));
  }
  if (is_letter || word.starts_with('_')) at_ += word.size();
  return is_letter ? std::string(word) : "";
}

std::string Lexer::digits() {
  std::string found;
  for (bool has_groups = false; !rest().empty() && is_digit(rest().front());) {
    found += text_[at_++];
    if (rest().size() < 2 || rest()[0] != '_' || !is_digit(rest()[1]) ||
        (!has_groups && is_at_kind(found.size())))
      continue;
    has_groups = true;
    ++at_;
  }
  return found;
}

Formula Lexer::number() {
  Formula formula;
  formula.offset = at_;
  std::string mantissa = digits();
  bool decimal = !rest().starts_with("..") && take_here({"."});
  const std::string fraction = digits();
  mantissa += fraction;
  if (mantissa.empty()) throw FormulaError(formula.offset, "unexpected '.'");
  long exponent = 0;
  const std::size_t before_exponent = at_;
  // In Julia, 2d-1 is 2 d - 1 where d has a value.
  const bool may_be_name = !decimal && is_among(rest().substr(0, 2), {"d-", "d+", "D-", "D+"});
  if (take_here({"e", "E", "d", "D"})) {
    const bool negative = take_here(minus_signs);
    if (!negative) take_here({"+"});
    const std::string typed = digits();
    if (typed.empty()) {
      at_ = before_exponent;
    } else {
      decimal = true;
      exponent = (negative ? -1 : 1) * (typed.size() > 9 ? 1'000'000'000 : std::stol(typed));
    }
  }
  constexpr long most_digits = limits::constant_bits * 3 / 10;
  if (std::abs(exponent) + std::ssize(mantissa) > most_digits) {
    throw FormulaError(formula.offset, fmt::format("the limit is {} digits", most_digits));
  }
  Literal literal{mpz_class(mantissa, 10), 0};
  if (decimal) {
    literal.last_place = power_of_ten(exponent - std::ssize(fraction));
    literal.value *= literal.last_place;
    literal.significant_digits = static_cast<int>(
        mantissa.size() - std::min(mantissa.find_first_not_of('0'), mantissa.size()));
  }
  formula.number = std::make_shared<const Literal>(std::move(literal));
  formula.name = take_suffix(decimal);
  if (may_be_name && decimal) formula.name = text_.substr(before_exponent, 1);
  formula.digits_end = at_;
  check_lone_ten(text_, formula.offset, at_);
  return formula;
}

}  // namespace driftless::detail
