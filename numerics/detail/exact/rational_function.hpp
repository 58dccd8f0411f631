#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// A quotient of two polynomials with rational coefficients, in lowest terms. It is immutable, and
/// cheap to copy. Arithmetic throws InputError if a polynomial grows beyond the limit.
class RationalFunction {
 public:
  struct Term {
    Rational coefficient;
    /// One for each variable.
    std::vector<unsigned long> exponents;
  };

  /// The variables of one field of fractions. `samples` is a point at which no function that
  /// matters vanishes by chance.
  static std::vector<RationalFunction> variables(const std::vector<Rational>& samples);

  /// A number in the same field. `noise` is its absolute error, if it stands for an irrational.
  [[nodiscard]] RationalFunction constant(const Rational& value, long double noise = 0) const;

  /// Its value, if it depends on no variable.
  [[nodiscard]] std::optional<Rational> as_constant() const;
  /// The largest error of a number that went into it.
  [[nodiscard]] long double noise() const;
  [[nodiscard]] Rational at_sample() const;
  /// Those of the numerator, the highest first, without those within `doubt` or the noise of 0. The
  /// leading coefficient of the denominator is 1.
  [[nodiscard]] std::vector<Term> numerator(long double doubt = 0) const;
  [[nodiscard]] std::size_t size() const;

  friend RationalFunction operator+(const RationalFunction& a, const RationalFunction& b);
  friend RationalFunction operator-(const RationalFunction& a, const RationalFunction& b);
  friend RationalFunction operator*(const RationalFunction& a, const RationalFunction& b);
  friend RationalFunction operator/(const RationalFunction& a, const RationalFunction& b);
  [[nodiscard]] RationalFunction power(long exponent) const;

 private:
  struct Value;
  explicit RationalFunction(std::shared_ptr<const Value> value) : value_(std::move(value)) {}

  std::shared_ptr<const Value> value_;
};

/// A sum of terms such as 3/2*a^2*b, or 0. A coefficient that is no short fraction gets `digits`
/// digits, if that is set. A name must bind as tightly as a base of a power.
std::string polynomial_text(const std::vector<RationalFunction::Term>& terms,
                            const std::vector<std::string>& names, std::optional<int> digits);

/// A fraction, or a decimal of `digits` digits unless it agrees with a short fraction to as many.
std::string coefficient_text(const Rational& value, std::optional<int> digits);

}  // namespace driftless::detail
