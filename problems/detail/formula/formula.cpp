#include <algorithm>
#include <initializer_list>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {
namespace {

using Spellings = std::initializer_list<std::string_view>;

const Spellings spaces{" ", "\t", "\n", "\r", "\u00A0", "\u2009", "\u202F", "\u200B"};
const Spellings minus_signs{"-", "\u2212", "\u2013"};
const Spellings times_signs{"*", "\u00B7", "\u00D7", "\u22C5", "\u2217"};
const Spellings division_signs{"//", "/", "\u00F7", "\u2215"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

/// The length in bytes of the letter that `text` starts with, or 0: Latin, Greek or Cyrillic.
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

class Parser {
 public:
  Parser(std::string_view text, std::size_t start) : text_(text), at_(start) {}

  Formula whole() {
    Formula formula = sum();
    if (!at_end()) unexpected();
    return formula;
  }

 private:
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }

  bool take_here(Spellings spellings) {
    const auto* found = std::ranges::find_if(
        spellings, [&](std::string_view spelling) { return rest().starts_with(spelling); });
    if (found != spellings.end()) at_ += found->size();
    return found != spellings.end();
  }

  bool at_end() {
    while (take_here(spaces)) {
    }
    return rest().empty();
  }

  bool take(Spellings spellings) { return !at_end() && take_here(spellings); }

  Formula start(Formula::Kind kind) {
    at_end();
    Formula formula;
    formula.kind = kind;
    formula.offset = at_;
    return formula;
  }

  [[noreturn]] void unexpected() {
    if (at_end()) throw FormulaError(at_, "the formula ends too early");
    const char c = rest().front();
    if (c == ',') throw FormulaError(at_, "unexpected comma; a decimal takes a point, as in 0.5");
    if (c == ')') throw FormulaError(at_, "unexpected ')'");
    if (c == '(' || c == '.' || is_digit(c) || letter_length(rest()) > 0) {
      throw FormulaError(at_, "an operator is missing here; write a product with *, as in 2*x");
    }
    std::size_t length = 1;
    while (length < rest().size() && is_continuation(rest()[length])) ++length;
    throw FormulaError(at_, fmt::format("unexpected '{}'", rest().substr(0, length)));
  }

  template <class Operand>
  Formula chain(Formula::Kind kind, Spellings plain, Spellings inverse, Operand operand) {
    Formula formula = start(kind);
    for (bool inverted = false;;) {
      formula.operands.push_back(operand());
      formula.operands.back().inverted = inverted;
      inverted = take(inverse);
      if (!inverted && !take(plain)) break;
    }
    return formula.operands.size() == 1 ? std::move(formula.operands.front()) : std::move(formula);
  }

  Formula sum() {
    return chain(Formula::Kind::sum, {"+"}, minus_signs, [&] {
      return chain(Formula::Kind::product, times_signs, division_signs, [&] { return factor(); });
    });
  }

  /// Every recursion passes through here. A sign binds less tightly than a power.
  Formula factor() {
    if (++depth_ > limits::nesting) {
      throw FormulaError(at_, fmt::format("nested more than {} deep", limits::nesting));
    }
    Formula formula = start(Formula::Kind::sum);
    if (take(minus_signs)) {
      formula.operands.push_back(factor());
      formula.operands.back().inverted = true;
    } else {
      formula = take({"+"}) ? factor() : power();
    }
    --depth_;
    return formula;
  }

  Formula power() {
    Formula base = primary();
    Formula formula = start(Formula::Kind::power);
    Formula exponent = start(Formula::Kind::number);
    if (take({"^", "**"})) {
      exponent = factor();
    } else if (take({"\u00B2"})) {
      exponent.value = 2;
    } else if (take({"\u00B3"})) {
      exponent.value = 3;
    } else {
      return base;
    }
    formula.operands.push_back(std::move(base));
    formula.operands.push_back(std::move(exponent));
    return formula;
  }

  void close(std::size_t opening) {
    if (take({")"})) return;
    if (at_end()) throw FormulaError(opening, "this '(' is never closed");
    unexpected();
  }

  Formula primary() {
    Formula formula = start(Formula::Kind::name);
    if (take({"("})) {
      Formula inner = sum();
      close(formula.offset);
      return inner;
    }
    if (!at_end() && (is_digit(rest().front()) || rest().front() == '.')) return number();
    const std::size_t length = name_length(rest());
    if (length == 0) unexpected();
    formula.name = rest().substr(0, length);
    at_ += length;
    if (take({"("})) {
      const std::size_t opening = at_ - 1;
      formula.kind = Formula::Kind::call;
      formula.operands.push_back(sum());
      while (take({","})) formula.operands.push_back(sum());
      close(opening);
    }
    return formula;
  }

  std::string digits() {
    std::string found;
    while (!rest().empty() && is_digit(rest().front())) {
      found += text_[at_++];
      if (rest().size() > 1 && rest()[0] == '_' && is_digit(rest()[1])) ++at_;
    }
    return found;
  }

  Formula number() {
    Formula formula = start(Formula::Kind::number);
    std::string mantissa = digits();
    bool decimal = take_here({"."});
    const std::string fraction = digits();
    mantissa += fraction;
    if (mantissa.empty()) throw FormulaError(formula.offset, "unexpected '.'");
    long exponent = 0;
    const std::size_t before_exponent = at_;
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
    const Rational unit = power_of_ten(exponent - std::ssize(fraction));
    formula.value = mpz_class(mantissa, 10) * unit;
    const std::size_t zeros = std::min(mantissa.find_first_not_of('0'), mantissa.size());
    if (decimal) {
      formula.last_place = unit;
      formula.significant_digits = static_cast<int>(mantissa.size() - zeros);
    }
    return formula;
  }

  std::string_view text_;
  std::size_t at_;
  std::size_t depth_ = 0;
};

}  // namespace

Rational power_of_ten(long exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, static_cast<unsigned long>(std::abs(exponent)));
  return exponent < 0 ? Rational(1, power) : Rational(power);
}

Formula parse_formula(std::string_view text, std::size_t start) {
  return Parser(text, start).whole();
}

bool is_identifier(std::string_view text) {
  return !text.empty() && name_length(text) == text.size();
}

void fail_at(const Entry& entry, const FormulaError& error) {
  constexpr std::size_t reach = 60;
  const std::string_view text = entry.content;
  const std::size_t offset = std::min(error.offset(), text.size());
  std::size_t first = offset;
  while (first > 0 && text[first - 1] != '\n' &&
         (offset - first < reach || is_continuation(text[first]))) {
    --first;
  }
  std::size_t last = offset;
  while (last < text.size() && text[last] != '\n' &&
         (last - offset < reach || is_continuation(text[last]))) {
    ++last;
  }
  const auto column = std::ranges::count_if(text.substr(first, offset - first),
                                            [](char c) { return !is_continuation(c); });
  Entry place = entry;
  const auto lines_below = static_cast<std::size_t>(std::ranges::count(text.substr(offset), '\n'));
  if (entry.last_line >= entry.line + lines_below) place.line = entry.last_line - lines_below;
  place.fail(fmt::format("{}\n    {}\n    {:>{}}", error.what(), text.substr(first, last - first),
                         '^', column + 1));
}

}  // namespace driftless::detail
