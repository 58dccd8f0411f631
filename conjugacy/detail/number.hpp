#pragma once

#include <string>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// A coefficient of a series. It is a rational for as long as all its inputs are. Otherwise it is a
/// high-precision value, followed by one for each perturbation of the method's rounded decimals.
class Number {
 public:
  Number() = default;
  Number(long value) : exact_(value) {}
  Number(Rational value) : exact_(std::move(value)) {}
  /// `changes_add`: see Perturbations::one_at_a_time.
  Number(std::vector<BigFloat> samples, bool changes_add)
      : samples_(std::move(samples)), changes_add_(changes_add) {}

  [[nodiscard]] bool is_exact() const { return samples_.empty(); }
  /// The rational 0, which is worth skipping.
  [[nodiscard]] bool is_trivial() const { return is_exact() && sgn(exact_) == 0; }
  /// Its size over what rounding, of the arithmetic or of the decimals, could make of zero.
  [[nodiscard]] long double significance() const;
  [[nodiscard]] bool is_zero() const { return significance() <= 1; }
  /// Its size, unless the rounding of the arithmetic alone explains that.
  [[nodiscard]] long double residual() const;
  [[nodiscard]] int sign() const;
  /// Exact if it is, else the high-precision value.
  [[nodiscard]] Rational value() const;
  [[nodiscard]] std::string text() const;

  Number& operator+=(const Number& other);
  Number& operator-=(const Number& other);
  Number& operator*=(const Number& other);
  Number& operator/=(const Number& other);
  /// += a b, without a temporary where all are exact.
  void add_product(const Number& a, const Number& b);

  friend Number operator+(Number a, const Number& b) { return std::move(a += b); }
  friend Number operator-(Number a, const Number& b) { return std::move(a -= b); }
  friend Number operator*(Number a, const Number& b) { return std::move(a *= b); }
  friend Number operator/(Number a, const Number& b) { return std::move(a /= b); }
  friend Number operator-(Number a) { return std::move(a *= -1); }

 private:
  template <class Exact, class Mixed, class Rounded>
  Number& apply(const Number& other, Exact exact, Mixed mixed, Rounded rounded);

  Rational exact_;
  std::vector<BigFloat> samples_;
  bool changes_add_ = false;
};

}  // namespace driftless::detail
