#pragma once

#include <compare>
#include <string>

#include <gmpxx.h>
#include <mpfr.h>

namespace driftless {

using Rational = mpq_class;

/// n/d in lowest terms, which mpq_class's own constructor does not give.
Rational fraction(long numerator, long denominator);

/// An MPFR number that carries its own precision; a result has the larger of its operands'.
/// There is no default precision, so threads cannot disturb each other.
class BigFloat {
 public:
  BigFloat();
  BigFloat(const Rational& value, long bits);
  BigFloat(const BigFloat& value, long bits);
  BigFloat(const BigFloat& other);
  BigFloat(BigFloat&& other) noexcept;
  BigFloat& operator=(const BigFloat& other);
  BigFloat& operator=(BigFloat&& other) noexcept;
  ~BigFloat();

  /// The binary value of `value`, in at least 64 bits.
  static BigFloat exactly(long double value, long bits = 64);

  [[nodiscard]] long bits() const { return mpfr_get_prec(value_); }
  [[nodiscard]] bool is_zero() const { return mpfr_zero_p(value_) != 0; }
  [[nodiscard]] bool is_finite() const { return mpfr_regular_p(value_) != 0 || is_zero(); }
  [[nodiscard]] double to_double() const;
  [[nodiscard]] long double to_long_double() const;
  /// Decimal text with `digits` significant digits; 0 asks for enough to read the value back.
  [[nodiscard]] std::string text(int digits = 0) const;

  [[nodiscard]] mpfr_srcptr get() const { return value_; }
  mpfr_ptr get() { return value_; }

  BigFloat& operator+=(const BigFloat& other);
  BigFloat& operator-=(const BigFloat& other);
  BigFloat& operator*=(const BigFloat& other);
  BigFloat& operator/=(const BigFloat& other);

  friend BigFloat operator+(BigFloat a, const BigFloat& b) { return std::move(a += b); }
  friend BigFloat operator-(BigFloat a, const BigFloat& b) { return std::move(a -= b); }
  friend BigFloat operator*(BigFloat a, const BigFloat& b) { return std::move(a *= b); }
  friend BigFloat operator/(BigFloat a, const BigFloat& b) { return std::move(a /= b); }
  friend BigFloat operator-(BigFloat a);
  friend BigFloat operator+(BigFloat a, const Rational& b);
  friend BigFloat operator-(BigFloat a, const Rational& b);
  friend BigFloat operator*(BigFloat a, const Rational& b);
  friend BigFloat operator/(BigFloat a, const Rational& b);
  friend BigFloat abs(BigFloat a);
  friend BigFloat ldexp(BigFloat a, long exponent);
  friend bool operator==(const BigFloat& a, const BigFloat& b);
  friend std::partial_ordering operator<=>(const BigFloat& a, const BigFloat& b);

 private:
  void widen_to(const BigFloat& other);

  mpfr_t value_;
};

/// The bits that hold `digits` decimal digits.
long bits_for_digits(int digits);

}  // namespace driftless
