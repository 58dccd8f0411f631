#include <algorithm>

#include <driftless/problems/detail/formula/foreign_notation.hpp>

namespace driftless::detail {
namespace {

/// These only give a number its type in some language. A second argument is a Fortran kind.
const Spellings conversions{"mpf",      "big",     "BigFloat", "Float64",  "float",      "double",
                            "dble",     "real",    "Decimal",  "RCONST",   "SUN_RCONST", "Fraction",
                            "Rational", "sympify", "float64",  "float128", "longdouble"};

/// A decimal or whole number, perhaps with a sign.
bool is_typed_number(const Formula& formula) { return formula.unsigned_part().digits_end > 0; }

std::string_view leading_digits(std::string_view text) {
  return text.substr(0, text.find_first_not_of("0123456789"));
}

std::string_view after_blanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(' '), text.size()));
}

/// What follows the minus sign of a printed page, or else nothing.
std::string_view after_printed_minus(std::string_view text) {
  constexpr std::size_t length = 3;
  return text.starts_with("\u2212") || text.starts_with("\u2013") ? text.substr(length) : "";
}

constexpr const char* lost_superscript =
    "this may be a power of ten that has lost its superscript; write a power as in 5.4e-2, and a "
    "product or difference with * and -";

}  // namespace

bool is_among(std::string_view name, Spellings names) {
  return std::ranges::find(names, name) != names.end();
}

bool is_conversion(std::string_view name) { return is_among(name, conversions); }

Formula of_two(Formula::Kind kind, Formula first, Formula second) {
  Formula formula;
  formula.kind = kind;
  formula.offset = first.offset;
  second.inverted = kind == Formula::Kind::product;
  formula.operands.push_back(std::move(first));
  formula.operands.push_back(std::move(second));
  return formula;
}

Formula translated_call(Formula call) {
  std::vector<Formula>& arguments = call.operands;
  if (is_among(call.name, {"sqrtl", "sqrtf", "sqrtq", "dsqrt", "SQRT", "DSQRT", "Sqrt"}))
    call.name = "sqrt";
  if (arguments.size() == 2) {
    if (is_among(call.name, {"Fraction", "Rational"}))
      return of_two(Formula::Kind::product, std::move(arguments[0]), std::move(arguments[1]));
    if (is_among(call.name, {"pow", "powl", "power"}))
      return of_two(Formula::Kind::power, std::move(arguments[0]), std::move(arguments[1]));
    if (call.name == "convert" || call.name == "real")
      return std::move(arguments[call.name == "real" ? 0 : 1]);
  }
  return arguments.size() == 1 && is_conversion(call.name) ? std::move(arguments[0])
                                                           : std::move(call);
}

void check_printed_product(std::string_view text, const Formula& left, const Formula& right) {
  if (!is_typed_number(left) || !right.number || right.digits_end == 0) return;
  const std::string_view sign = text.substr(left.extent.end, right.offset - left.extent.end);
  const std::string_view typed = text.substr(right.offset, right.digits_end - right.offset);
  if (leading_digits(typed) != typed) return;
  const Literal& first = *left.unsigned_part().number;
  const bool is_printed = sign.find('*') == std::string_view::npos;
  const std::string_view rest = after_blanks(text.substr(right.digits_end));
  const bool has_sign = !after_printed_minus(rest).empty() ||
                        (is_printed && (rest.starts_with('-') || rest.starts_with('+')));
  if (typed == "10" ? has_sign : is_printed && typed.starts_with("10") && typed.size() <= 4)
    throw FormulaError(right.offset, lost_superscript);
  // Older British texts raise the decimal point.
  if ((sign == "\u00B7" || sign == "\u22C5") && first.last_place == 0 &&
      (first.value <= 1 || typed.size() > 1)) {
    throw FormulaError(left.extent.end,
                       "this dot may be a decimal point or a product; write . or *");
  }
}

void check_second_divisor(std::string_view text, const Formula& dividend, const Formula& divisor) {
  const std::string_view first =
      text.substr(dividend.extent.end, divisor.extent.begin - dividend.extent.end);
  if (text.ends_with("//") && first.find("//") == std::string_view::npos)
    throw FormulaError(text.size() - 2, "a/b//c may be a/(b/c) or (a/b)/c; write the brackets");
}

void check_lone_ten(std::string_view text, std::size_t begin, std::size_t end) {
  if (text.substr(begin, end - begin) != "10") return;
  const std::string_view below = after_printed_minus(text.substr(end));
  const std::size_t digits = leading_digits(below).size();
  const std::string_view rest = after_blanks(below.substr(digits));
  if (digits > 0 && (rest.empty() || rest.starts_with(')')))
    throw FormulaError(begin, lost_superscript);
}

}  // namespace driftless::detail
