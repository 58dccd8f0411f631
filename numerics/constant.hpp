#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <string>

#include <driftless/numerics/big_float.hpp>

namespace driftless {

namespace detail {
class RationalFunction;
}

/// An exact real number: a rational, or a recipe that yields any number of correct bits.
/// Arithmetic throws InputError where the result is not a real number or is too large.
class Constant {
 public:
  /// Evaluates in about `bits` bits. It may lose some to cancellation; approximate() makes up.
  using Recipe = std::function<BigFloat(long bits)>;

  Constant() : Constant(0) {}
  template <std::integral Integer>
  Constant(Integer value) : Constant(Rational(static_cast<long>(value))) {}
  Constant(const Rational& value);
  /// A double has already lost the digits that a wider scalar needs.
  Constant(double) = delete;
  explicit Constant(Recipe recipe, std::size_t depth = 0);

  /// A function of free parameters. Its sign and approximations are those at its sample point, and
  /// no
  /// recipe can take it.
  explicit Constant(const detail::RationalFunction& formula);

  static Constant pi();

  /// The value if it is known to be rational, else null.
  [[nodiscard]] const Rational* rational() const;
  /// Null unless it is a function of free parameters.
  [[nodiscard]] const detail::RationalFunction* formula() const;
  /// The value rounded to `bits` bits.
  [[nodiscard]] BigFloat approximate(long bits) const;
  /// One evaluation in `bits` bits, for use in other recipes.
  [[nodiscard]] BigFloat estimate(long bits) const;
  [[nodiscard]] double to_double() const;
  [[nodiscard]] int sign() const;
  [[nodiscard]] bool is_zero() const { return sign() == 0; }
  /// A fraction, or a decimal when the value is irrational or the fraction long.
  [[nodiscard]] std::string text() const;
  /// How deeply recipes are nested in this one.
  [[nodiscard]] std::size_t depth() const;

  friend Constant operator+(const Constant& a, const Constant& b);
  friend Constant operator-(const Constant& a, const Constant& b);
  friend Constant operator*(const Constant& a, const Constant& b);
  friend Constant operator/(const Constant& a, const Constant& b);
  friend Constant operator-(const Constant& a);
  friend Constant pow(const Constant& base, const Constant& exponent);

 private:
  struct Value;
  std::shared_ptr<const Value> value_;
};

}  // namespace driftless
