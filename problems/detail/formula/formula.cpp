#include <algorithm>
#include <array>
#include <ranges>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/foreign_notation.hpp>
#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/problems/detail/formula/lexer.hpp>

namespace driftless::detail {
namespace {

const Spellings times_signs{"*", ".*", "\u00B7", "\u00D7", "\u22C5", "\u2217"};
const Spellings division_signs{"//", "/", "./", "\u00F7", "\u2215"};

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

const Spellings modules{"np.", "numpy.", "math.", "mp.",  "mpmath.",
                        "sp.", "sympy.", "std::", "Base."};
const Spellings casts{"(double)", "(long double)", "(float)"};

Formula whole_number(long value, std::size_t offset) {
  Formula formula;
  formula.offset = offset;
  formula.number = std::make_shared<const Literal>(Literal{value, 0});
  return formula;
}

class Parser : Lexer {
 public:
  Parser(std::string_view text, std::size_t start, Notation notation)
      : Lexer(text, start), has_indices_(notation == Notation::indexed) {}

  /// q[1..n], as a node whose operands are the bounds.
  Formula array_declaration() {
    Formula array = start(Formula::Kind::name);
    array.name = name();
    if (!take({"["})) unexpected();
    read_range(array);
    if (!take({"]"}) || !at_end()) unexpected();
    return array;
  }

  Formula whole() {
    Formula formula = measured([&] { return sum(); });
    if (!at_end()) unexpected();
    return formula;
  }

 private:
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
    formula.name = name();
    if (formula.name == "M_PI") formula.name = "pi";
    const bool converts = is_conversion(formula.name);
    if (converts && rest().starts_with('"')) return argument(true);
    if (formula.name == "Sqrt" && take({"["})) return root_in_brackets(std::move(formula));
    if (has_indices_ && rest().starts_with('[') && !is_at_earlier_index()) read_element(formula);
    formula.name += earlier_index();
    if (formula.kind == Formula::Kind::element || !take({"("})) return formula;
    const std::size_t opening = at_ - 1;
    if (has_indices_ && formula.name == "sum") return summation(formula.offset, opening);
    formula.kind = Formula::Kind::call;
    formula.operands.push_back(argument(converts));
    while (take({","})) formula.operands.push_back(argument(false));
    close(opening);
    return translated_call(std::move(formula));
  }

  std::string name() {
    const std::size_t length = at_end() ? 0 : name_length(rest());
    if (length == 0) unexpected();
    at_ += length;
    return std::string(text_.substr(at_ - length, length));
  }

  void read_element(Formula& array) {
    const std::size_t opening = at_++;
    array.kind = Formula::Kind::element;
    array.operands.push_back(argument(false));
    if (take({"]"})) return;
    if (at_end()) throw FormulaError(opening, "this '[' is never closed");
    if (rest().starts_with(',')) throw FormulaError(at_, "an array has one index");
    unexpected();
  }

  /// Appends the two bounds of a..b to the operands.
  void read_range(Formula& formula) {
    formula.operands.push_back(argument(false));
    if (!take({".."}) || rest().starts_with('.'))
      throw FormulaError(at_, "expected a range, as in 1..n");
    formula.operands.push_back(argument(false));
    if (formula.kind == Formula::Kind::name && take({","}))
      throw FormulaError(at_ - 1, "an array has one index");
  }

  /// sum(term, i = a..b, j = c..d), in which a later range may use an earlier index.
  Formula summation(std::size_t offset, std::size_t opening) {
    constexpr const char* form = "a sum has the form sum(q[i]^2, i = 1..n)";
    Formula term = argument(false);
    std::vector<Formula> ranges;
    while (take({","})) {
      descend();
      Formula& range = ranges.emplace_back(start(Formula::Kind::summation));
      if (name_length(rest()) == 0) throw FormulaError(at_, form);
      range.name = name();
      if (!take({"="})) throw FormulaError(at_, form);
      read_range(range);
    }
    close(opening);
    if (ranges.empty()) throw FormulaError(offset, form);
    depth_ -= ranges.size();
    for (Formula& range : std::views::reverse(ranges)) {
      range.operands.push_back(std::move(term));
      term = std::move(range);
    }
    return term;
  }

  [[nodiscard]] bool is_at_earlier_index() const {
    const std::size_t end = rest().find_first_not_of("0123456789", 2);
    return rest().starts_with("[-") && (end == 3 || end == 4) && rest()[2] != '0' &&
           rest()[end] == ']';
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

  bool has_indices_;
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

Formula parse_formula(std::string_view text, std::size_t start, Notation notation) {
  return Parser(text, start, notation).whole();
}

Formula parse_array_declaration(std::string_view text) {
  return Parser(text, 0, Notation::indexed).array_declaration();
}

bool is_identifier(std::string_view text) {
  return !text.empty() && name_length(text) == text.size();
}

}  // namespace driftless::detail
