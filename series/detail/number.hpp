#pragma once

#include <string>
#include <variant>
#include <vector>

#include <driftless/numerics/big_float.hpp>
#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/rational_function.hpp>

namespace driftless::detail {

/// A coefficient of a series. It is a rational for as long as all its inputs are. Otherwise it is a
/// high-precision value, with the noise below which it counts as zero; or it is a function of free
/// parameters, whose size and sign are those at a sample point.
class Number {  // NOLINT(bugprone-exception-escape): the variant only gets what it has just set
 public:
  Number() = default;
  Number(long value) : Number(Rational(value)) {}
  Number(Rational value);
  Number(BigFloat value, long double noise) : value_(Inexact{std::move(value), noise}) {}

  explicit Number(const RationalFunction& formula);

  /// A measured value. Its `bound` is carried through arithmetic as the radius of an interval is.
  static Number within(BigFloat value, long double bound);

  [[nodiscard]] bool is_exact() const { return !std::holds_alternative<Inexact>(value_); }
  /// Whether it is the rational 0, which is worth skipping.
  [[nodiscard]] bool is_trivial() const { return value_.index() == 0; }
  [[nodiscard]] bool is_measured() const;
  /// Null unless it is a function of free parameters.
  [[nodiscard]] const RationalFunction* formula() const {
    return std::get_if<RationalFunction>(&value_);
  }
  /// The same number in the field of `model`.
  [[nodiscard]] RationalFunction in_field_of(const RationalFunction& model) const;
  /// 0 for a rational.
  [[nodiscard]] long double noise() const;
  /// Its size over its noise.
  [[nodiscard]] long double significance() const;
  [[nodiscard]] bool is_zero() const { return significance() <= 1; }
  [[nodiscard]] long double size() const;
  [[nodiscard]] int sign() const;
  /// The rational, or else the binary value.
  [[nodiscard]] Rational value() const;
  [[nodiscard]] BigFloat approximate(long bits) const;
  /// A short fraction as it is, and else a decimal with at least `digits` digits.
  [[nodiscard]] std::string text(int digits = 12) const;

  Number& operator+=(const Number& other);
  Number& operator-=(const Number& other);
  Number& operator*=(const Number& other);
  Number& operator/=(const Number& other);
  /// Adds a b, without allocating a temporary.
  void add_product(const Number& a, const Number& b);

  friend Number operator+(Number a, const Number& b) { return std::move(a += b); }
  friend Number operator-(Number a, const Number& b) { return std::move(a -= b); }
  friend Number operator*(Number a, const Number& b) { return std::move(a *= b); }
  friend Number operator/(Number a, const Number& b) { return std::move(a /= b); }
  friend Number operator-(Number a) { return std::move(a *= -1); }

 private:
  struct Inexact {
    BigFloat value;
    long double noise;
    bool is_measured = false;
  };

  /// Sets the bound of a result, if it is not exact.
  Number& bounded_by(long double bound);

  /// False, with nothing done, unless one of the two is a function of free parameters.
  template <class Operation>
  bool apply_to_formulas(const Number& other, Operation operation);

  template <class Exact, class Mixed, class Rounded>
  Number& apply(const Number& other, Exact exact, Mixed mixed, Rounded rounded);

  /// The rational is never 0: most coefficients are, and the first alternative needs no memory.
  std::variant<std::monostate, Rational, Inexact, RationalFunction> value_;
};

/// Turns a method's constants into Numbers.
class Arithmetic {
 public:
  /// Rationals stay exact, and other numbers get `bits` bits.
  explicit Arithmetic(long bits);
  /// For coefficients that were found by iteration: none is exact, and a condition holds if it is
  /// met to within `noise`.
  Arithmetic(long bits, long double noise) : bits_(bits), noise_(noise), keeps_rationals_(false) {}
  /// For coefficients on the way of such an iteration, which need not even be consistent.
  static Arithmetic on_trial(long bits);
  /// The same for coefficients with free parameters, among which rationals stay exact.
  static Arithmetic with_free_parameters(long bits);

  Number operator()(const Constant& value);
  std::vector<Number> operator()(const std::vector<Constant>& values);

  /// Whether every number so far was rational.
  [[nodiscard]] bool exact() const { return exact_; }
  [[nodiscard]] long bits() const { return bits_; }
  [[nodiscard]] bool is_on_trial() const { return on_trial_; }

 private:
  long bits_;
  long double noise_;
  bool keeps_rationals_ = true;
  bool on_trial_ = false;
  bool exact_ = true;
};

}  // namespace driftless::detail
