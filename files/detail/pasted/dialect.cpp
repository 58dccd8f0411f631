#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/pasted/dialect.hpp>
#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

using Language = Dialect::Language;
using NumberType = Dialect::Type;
using Words = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Words words) {
  return std::ranges::find(words, word) != words.end();
}

bool holds_any(std::string_view text, Words words) {
  return std::ranges::any_of(
      words, [&](std::string_view word) { return text.find(word) != std::string_view::npos; });
}

/// The value only shows whether the type holds it exactly, and is never used as a coefficient.
struct TypedValue {
  NumberType type = NumberType::unknown;
  long double value = std::numeric_limits<long double>::quiet_NaN();
};

/// Follows the types through one entry. It passes over what it does not know, which is refused
/// when the entry is read as a formula.
class TypeTrace {
 public:
  TypeTrace(std::string_view text, const Dialect& dialect) : rest_(text), dialect_(dialect) {}

  /// Why the language would give another value, or nothing.
  std::string fault() {
    if (holds_any(rest_, {"\u00F7"})) return "Julia's \u00F7 drops the remainder; write /";
    while (!rest_.empty()) {
      const std::size_t before = rest_.size();
      const TypedValue result = sum();
      if (dialect_.declared == NumberType::integer && result.value != std::floor(result.value))
        note("an integer type cuts this value off; declare it as a real number");
      if (rest_.size() == before) rest_.remove_prefix(1);
    }
    if (drops_remainder_ && (is_compiled() || has_compiled_mark_))
      return "C and Fortran drop the remainder where both numbers are integers, so that 1/2 is 0; "
             "write 1.0/2 or 1d0/2, or put the formula in quotes to have it exact";
    return fault_;
  }

 private:
  [[nodiscard]] bool is_in(Language language) const { return dialect_.language == language; }
  [[nodiscard]] bool is_compiled() const { return is_in(Language::c) || is_in(Language::fortran); }

  [[nodiscard]] bool is_at(std::string_view letters, std::size_t ahead = 0) const {
    return ahead < rest_.size() && letters.find(rest_[ahead]) != std::string_view::npos;
  }

  void note(std::string_view cause) {
    if (fault_.empty()) fault_ = cause;
  }

  std::string_view advance(std::size_t count) {
    const std::string_view passed = rest_.substr(0, count);
    rest_.remove_prefix(passed.size());
    return passed;
  }

  /// The first of these that comes next, or nothing.
  std::string_view take(Words signs) {
    advance(rest_.find_first_not_of(' '));
    const auto* found =
        std::ranges::find_if(signs, [&](std::string_view sign) { return rest_.starts_with(sign); });
    return found == signs.end() ? "" : advance(found->size());
  }

  TypedValue checked(TypedValue result) {
    if (result.type == NumberType::single && dialect_.declared == NumberType::wide &&
        static_cast<float>(result.value) != result.value) {
      note(is_in(Language::c)
               ? "C rounds this to a float before it widens it; leave the f or the cast out"
               : "Fortran rounds this to single precision before it widens it; give each real "
                 "number its kind, as in 0.1d0 or 1.0_dp/3");
    }
    return result;
  }

  TypedValue combined(TypedValue a, TypedValue b, long double value) {
    return checked({std::max(a.type, b.type), value});
  }

  TypedValue sum() {
    TypedValue result = product();
    for (std::string_view sign; !(sign = take({"+", "-"})).empty();) {
      const TypedValue term = product();
      result = combined(result, term, result.value + (sign == "+" ? term.value : -term.value));
    }
    return result;
  }

  TypedValue product() {
    TypedValue result = factor(false);
    for (std::string_view sign; !(sign = take({"//", "/", "./", "*", ".*"})).empty();) {
      const TypedValue other = factor(false);
      if (sign == "//") {
        check_double_slash(result, other);
        result = {};
        continue;
      }
      result =
          combined(result, other,
                   sign.ends_with('*') ? result.value * other.value : result.value / other.value);
      if (sign == "/") check_remainder(result);
    }
    return result;
  }

  void check_remainder(const TypedValue& result) {
    if (result.type == NumberType::integer && result.value != std::floor(result.value))
      drops_remainder_ = true;
  }

  void check_double_slash(const TypedValue& a, const TypedValue& b) {
    const auto is_real = [](NumberType type) {
      return type == NumberType::single || type == NumberType::wide;
    };
    // Julia's // takes no real numbers.
    if (is_in(Language::python) || is_real(a.type) || is_real(b.type))
      note("'//' rounds down in Python, and starts a comment in C; write / or #");
  }

  TypedValue factor(bool is_exponent) {
    if (depth_ > limits::nesting) {
      rest_ = {};
      return {};
    }
    ++depth_;
    TypedValue result;
    if (const std::string_view sign = take({"+", "-"}); !sign.empty()) {
      result = factor(is_exponent);
      if (sign == "-") result.value = -result.value;
    } else if (const auto cast = take({"(double)", "(long double)", "(float)"}); !cast.empty()) {
      has_compiled_mark_ = true;
      result =
          checked({cast == "(float)" ? NumberType::single : NumberType::wide, factor(false).value});
    } else {
      result = power(is_exponent);
    }
    --depth_;
    return result;
  }

  TypedValue power(bool is_exponent) {
    const TypedValue base = primary();
    const std::string_view sign = take({"**", "^", ".^"});
    if (sign.empty()) return base;
    if (sign == "^" && (is_in(Language::c) || is_in(Language::python)))
      note("'^' is no power in C and Python, but an exclusive or; write pow(a, b) or a**b");
    if (is_exponent && sign != "**" && dialect_.may_be_matlab)
      note("a^b^c is (a^b)^c in MATLAB, and a^(b^c) in Julia; write the brackets");
    const TypedValue exponent = factor(true);
    const TypedValue result = combined(base, exponent, std::pow(base.value, exponent.value));
    if (sign == "**") check_remainder(result);
    return result;
  }

  TypedValue primary() {
    if (!take({"("}).empty()) {
      const TypedValue inner = sum();
      take({")"});
      return inner;
    }
    if (is_at("0123456789.")) return number();
    const auto* end = std::ranges::find_if(rest_, [](char c) {
      return static_cast<unsigned char>(c) < 0x80 && c != '.' && c != ':' &&
             word_letters.find(c) == std::string_view::npos;
    });
    const std::string_view name = advance(static_cast<std::size_t>(end - rest_.begin()));
    if (name.starts_with("std::") || is_one_of(name, {"M_PI", "RCONST", "SUN_RCONST", "sqrtl",
                                                      "sqrtf", "powl", "dsqrt", "DSQRT", "dble"}))
      has_compiled_mark_ = true;
    if (rest_.starts_with('"') || (name.empty() && rest_.starts_with('\'')))
      advance(std::min(rest_.find(rest_.front(), 1), rest_.size()) + 1);
    return name.empty() || take({"("}).empty() ? TypedValue{} : call(lower_case(name));
  }

  TypedValue call(const std::string& name) {
    const TypedValue argument = sum();
    bool has_more = false;
    for (; !take({","}).empty(); has_more = true) sum();
    take({")"});
    const bool is_fortran = is_in(Language::fortran);
    if (name.ends_with("rconst")) return argument;
    if (is_fortran ? name == "real" && !has_more : is_in(Language::c) && name == "float")
      return checked({NumberType::single, argument.value});
    const bool is_root = name.find("sqrt") != std::string::npos;
    if (!is_root && !is_one_of(name, {"sin", "cos", "tan", "atan", "exp", "log"})) return {};
    // A function of Fortran has the type of its argument.
    const bool is_single = name == "sqrtf" || (is_fortran && argument.type == NumberType::single);
    return checked({is_single ? NumberType::single : NumberType::wide,
                    is_root ? std::sqrt(argument.value) : TypedValue{}.value});
  }

  TypedValue number() {
    std::string digits(advance(rest_.find_first_not_of("0123456789.")));
    const std::size_t sign = rest_.size() > 1 && (rest_[1] == '-' || rest_[1] == '+') ? 1 : 0;
    char letter = ' ';
    if (is_at("eEdD") && is_at("0123456789", 1 + sign)) {
      letter = lower_case(advance(1)).front();
      digits += 'e';
      digits += advance(rest_.find_first_not_of("0123456789", sign));
    }
    const std::string suffix = lower_case(advance(rest_.find_first_not_of(word_letters)));
    const bool has_kind =
        is_one_of(suffix, {"_4", "_8", "_10", "_16"}) ||
        (suffix.starts_with('_') && suffix.find_first_not_of("_0123456789") != std::string::npos);
    if (letter == 'd' || has_kind || is_one_of(suffix, {"l", "f", "q", "q0"}))
      has_compiled_mark_ = true;
    TypedValue result{NumberType::wide};
    std::from_chars(digits.data(), digits.data() + digits.size(), result.value);
    if (digits.find_first_of(".e") == std::string::npos) {
      result.type = NumberType::integer;
      if (is_in(Language::c) && digits.starts_with('0') && result.value > 7)
        note("C reads a whole number that starts with 0 as octal; leave the 0 out");
    } else if (is_in(Language::fortran) ? letter != 'd' && is_one_of(suffix, {"", "_4", "_sp"})
                                        : suffix == "f") {
      result.type = NumberType::single;
    }
    return checked(result);
  }

  std::string_view rest_;
  const Dialect& dialect_;
  std::size_t depth_ = 0;
  std::string fault_;
  bool drops_remainder_ = false;
  /// The entry holds something that only C or Fortran write.
  bool has_compiled_mark_ = false;
};

bool has_entry_with(const PastedValue& value, Words words) {
  return (value.kind == PastedValue::Kind::bare && holds_any(value.text, words)) ||
         std::ranges::any_of(value.children, [&](const PastedValue& child) {
           return has_entry_with(child, words);
         });
}

void check_each_entry(const PastedValue& value, const Dialect& dialect, const Scanner& scanner) {
  for (const PastedValue& child : value.children) {
    value.kind == PastedValue::Kind::table ? check_arithmetic(child, {}, scanner)
                                           : check_each_entry(child, dialect, scanner);
  }
  if (value.kind != PastedValue::Kind::bare) return;
  const std::string fault =
      TypeTrace(value.code.empty() ? value.text : value.code, dialect).fault();
  if (!fault.empty()) scanner.refuse(fmt::format("in {:.60}: {}", value.text, fault), value.line);
}

}  // namespace

Dialect::Type declared_type(std::string_view words) {
  std::string type = lower_case(words);
  const std::vector<std::string> parts = split(type, ' ');
  const auto has = [&](std::string_view word) { return std::ranges::count(parts, word) > 0; };
  std::erase(type, ' ');
  if (holds_any(type, {"double"})) return NumberType::wide;
  if (type.starts_with("integer") || has("int") || has("long") || holds_any(type, {"<int"}))
    return NumberType::integer;
  const bool is_single = holds_any(type, {"(4)", "=4)", "*4", "(sp)", "=sp)", "real32"});
  return !is_single && (type.starts_with("real(") || type.starts_with("real*"))
             ? NumberType::wide
             : NumberType::unknown;
}

void check_arithmetic(const PastedValue& value, Dialect dialect, const Scanner& scanner) {
  if (dialect.language == Language::unknown && value.kind == PastedValue::Kind::array) {
    // Mathematica has braces too, but other brackets for a function, and other numbers.
    if (dialect.has_braces && has_entry_with(value, {"sqrt(", "pow(", "(double)", "RCONST(", ".0/",
                                                     "./", "0L", "5L", "0f", "5f"}))
      dialect.language = Language::c;
    if (has_entry_with(value, {"np.", "numpy.", "math.", "mp.", "sympy.", "Fraction(", "mpf("}))
      dialect.language = Language::python;
  }
  check_each_entry(value, dialect, scanner);
}

}  // namespace driftless::detail
