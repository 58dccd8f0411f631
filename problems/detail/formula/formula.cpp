#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/foreign_notation.hpp>
#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {
namespace {

const Spellings spaces{" ", "\t", "\n", "\r", "\u00A0", "\u2009", "\u202F", "\u200B"};
const Spellings minus_signs{"-", "\u2212", "\u2013"};
const Spellings times_signs{"*", ".*", "\u00B7", "\u00D7", "\u22C5", "\u2217"};
const Spellings division_signs{"//", "/", "./", "\u00F7", "\u2215"};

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

const Spellings modules{"np.", "numpy.", "math.", "mp.",  "mpmath.",
                        "sp.", "sympy.", "std::", "Base."};
const Spellings casts{"(double)", "(long double)", "(float)"};

Formula whole_number(long value, std::size_t offset) {
  Formula formula;
  formula.offset = offset;
  formula.number = std::make_shared<const Literal>(Literal{value, 0});
  return formula;
}

class Parser {
 public:
  Parser(std::string_view text, std::size_t start) : text_(text), at_(start) {}

  Formula whole() {
    Formula formula = measured([&] { return sum(); });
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
    // Most calls meet a visible ASCII character, which starts no space.
    if (at_ < text_.size() && text_[at_] > ' ' && text_[at_] <= '~') return false;
    while (take_here(spaces)) {
    }
    return rest().empty();
  }

  bool take(Spellings spellings) {
    const std::size_t before = at_;
    if (!at_end() && take_here(spellings)) return true;
    at_ = before;
    return false;
  }

  /// What `parse` reads, with its extent.
  template <class Parse>
  Formula measured(Parse parse) {
    at_end();
    const std::size_t begin = at_;
    Formula formula = parse();
    formula.extent = {begin, at_};
    return formula;
  }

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
    if (rest().starts_with("\u207B") || rest().starts_with("\u00B9"))
      throw FormulaError(at_, "unexpected superscript; write a power as in 10^-3");
    std::size_t length = 1;
    while (length < rest().size() && is_continuation(rest()[length])) ++length;
    throw FormulaError(at_, fmt::format("unexpected '{}'", rest().substr(0, length)));
  }

  template <class Operand>
  Formula chain(Formula::Kind kind, Spellings plain, Spellings inverse, Operand operand) {
    Formula formula = start(kind);
    const bool is_product = kind == Formula::Kind::product;
    Formula last = measured(operand);
    for (bool inverted = take(inverse);
         inverted || take(plain) || (is_product && !last.inverted && is_before_root(last));
         inverted = take(inverse)) {
      if (is_product && last.inverted)
        check_second_divisor(text_.substr(0, at_), formula.operands.back(), last);
      formula.operands.push_back(std::exchange(last, measured(operand)));
      if (is_product && !inverted) check_printed_product(text_, formula.operands.back(), last);
      last.inverted = inverted;
    }
    if (formula.operands.empty()) return last;
    formula.operands.push_back(std::move(last));
    return formula;
  }

  /// A product with a root sign needs no operator, as in 2√3. After a divisor or an exponent, it
  /// could mean two things.
  bool is_before_root(const Formula& last) {
    if (last.kind == Formula::Kind::power && last.operands.back().digits_end == at_) return false;
    const std::size_t before = at_;
    const bool found = take({"\u221A", "\u221B"});
    at_ = before;
    return found;
  }

  Formula sum() {
    return chain(Formula::Kind::sum, {"+"}, minus_signs, [&] {
      return chain(Formula::Kind::product, times_signs, division_signs, [&] { return factor(); });
    });
  }

  /// Every recursion passes through here.
  void descend() {
    if (++depth_ > limits::nesting)
      throw FormulaError(at_, fmt::format("nested more than {} deep", limits::nesting));
  }

  /// A sign binds less tightly than a power.
  Formula factor() {
    descend();
    Formula formula = start(Formula::Kind::sum);
    if (take(minus_signs)) {
      formula.operands.push_back(measured([&] { return factor(); }));
      formula.operands.back().inverted = true;
    } else {
      formula = take({"+"}) || take(casts) ? factor() : power();
    }
    --depth_;
    return formula;
  }

  Formula power() {
    Formula base = primary();
    const std::size_t end = at_;
    Formula formula = start(Formula::Kind::power);
    Formula exponent;
    at_ = end;
    if (take({"^", "**", ".^"})) {
      exponent = factor();
    } else if (const bool is_square = take({"\u00B2"}); is_square || take({"\u00B3"})) {
      exponent = whole_number(is_square ? 2 : 3, end);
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
    if (std::optional<Formula> symbol = root_or_fraction()) return std::move(*symbol);
    take_here(modules);
    const std::size_t length = name_length(rest());
    if (length == 0) unexpected();
    formula.name = rest().substr(0, length);
    at_ += length;
    if (formula.name == "M_PI") formula.name = "pi";
    const bool converts = is_conversion(formula.name);
    if (converts && rest().starts_with('"')) return argument(true);
    if (formula.name == "Sqrt" && take({"["})) return root_in_brackets(std::move(formula));
    formula.name += earlier_index();
    if (!take({"("})) return formula;
    const std::size_t opening = at_ - 1;
    formula.kind = Formula::Kind::call;
    formula.operands.push_back(argument(converts));
    while (take({","})) formula.operands.push_back(argument(false));
    close(opening);
    return translated_call(std::move(formula));
  }

  /// The [-2] of x[-2], which is part of the name; empty if no index follows.
  std::string earlier_index() {
    const std::size_t opening = at_;
    if (!take_here({"["})) return "";
    const std::string back = take(minus_signs) && !at_end() ? digits() : "";
    if (back.empty() || back.size() > 2 || back.front() == '0' || !take({"]"}))
      throw FormulaError(opening,
                         "unexpected '['; only an earlier value has an index, from [-1] to [-99]. "
                         "The old state itself and the new one have none");
    return "[-" + back + "]";
  }

  /// Mathematica's Sqrt[3].
  Formula root_in_brackets(Formula call) {
    call.kind = Formula::Kind::call;
    call.operands.push_back(argument(false));
    if (!take({"]"})) unexpected();
    return translated_call(std::move(call));
  }

  /// Multiprecision types take their digits in quotes.
  Formula argument(bool may_be_quoted) {
    const bool is_quoted = may_be_quoted && take({"\"", "'"});
    Formula formula = measured([&] { return sum(); });
    if (is_quoted && !take({"\"", "'"})) unexpected();
    return formula;
  }

  std::optional<Formula> root_or_fraction() {
    static constexpr std::array<std::tuple<std::string_view, long, long>, 7> fractions{
        {{"\u00BD", 1, 2},
         {"\u2153", 1, 3},
         {"\u2154", 2, 3},
         {"\u00BC", 1, 4},
         {"\u00BE", 3, 4},
         {"\u2159", 1, 6},
         {"\u215B", 1, 8}}};
    if (rest().empty() || static_cast<unsigned char>(rest().front()) < 128) return std::nullopt;
    Formula root = start(Formula::Kind::call);
    for (const auto& [sign, above, below] : fractions) {
      if (take_here({sign}))
        return of_two(Formula::Kind::product, whole_number(above, root.offset),
                      whole_number(below, root.offset));
    }
    root.name = take_here({"\u221A"}) ? "sqrt" : (take_here({"\u221B"}) ? "cbrt" : "");
    if (root.name.empty()) return std::nullopt;
    descend();
    root.operands.push_back(measured([&] { return primary(); }));
    --depth_;
    return root;
  }

  /// Whether a Fortran kind such as _8 stands here, and not a further group of digits.
  bool is_at_kind(std::size_t group) {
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
  std::string take_suffix(bool is_decimal) {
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

  std::string digits() {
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

  Formula number() {
    Formula formula = start(Formula::Kind::number);
    std::string mantissa = digits();
    bool decimal = take_here({"."});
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

void visit_parts(const Formula& formula, const std::function<void(const Formula&)>& visit) {
  visit(formula);
  for (const Formula& operand : formula.operands) visit_parts(operand, visit);
}

std::optional<Literal> long_fraction(const Formula& numerator, const Formula& denominator) {
  // Fractions with a shorter denominator are exact in every tableau that we know of.
  constexpr long shortest_denominator = 100'000;
  const Literal* above = numerator.unsigned_part().number.get();
  const Literal* below = denominator.number.get();
  if (numerator.inverted || !denominator.inverted || above == nullptr || below == nullptr ||
      above->last_place != 0 || below->last_place != 0 || above->value == 0 ||
      below->value < shortest_denominator)
    return std::nullopt;
  return Literal{above->value / below->value, 1 / (below->value * below->value)};
}

Formula parse_formula(std::string_view text, std::size_t start) {
  return Parser(text, start).whole();
}

bool is_identifier(std::string_view text) {
  return !text.empty() && name_length(text) == text.size();
}

}  // namespace driftless::detail
