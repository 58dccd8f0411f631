#pragma once

#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/polynomial_roots.hpp>

namespace driftless::detail {

/// R(z), the factor by which a step multiplies the solution of y' = z y/h.
struct Amplification {
  NumberPolynomial numerator, denominator;

  /// The factor of this step, followed by a step `weight` h of `next`.
  [[nodiscard]] Amplification then(const Amplification& next, const Number& weight) const;
};

/// The rational function of least degree with these Taylor coefficients, by the algorithm of
/// Berlekamp and Massey. Empty unless it is confirmed by many more coefficients than it takes to
/// fix it.
std::optional<Amplification> rational_function(const NumberPolynomial& taylor);

/// p(factor z)
NumberPolynomial at_multiple(NumberPolynomial p, const Number& factor);
/// |Q(iy)|^2 - |P(iy)|^2 for R = P/Q, as a polynomial in y^2.
NumberPolynomial modulus_margin(const Amplification& r);

/// R without common factors, and without the coefficients that are only noise.
struct ReducedAmplification {
  Amplification r;
  NumberPolynomial margin;
  /// The relative error of the coefficients.
  long double noise;

  [[nodiscard]] bool is_a_stable() const;
};

ReducedAmplification in_lowest_terms(Amplification r);
StabilityFunction stability_function(const Amplification& typed);

// A- and L-stability often hold with no margin, since some coefficients vanish that rounding would
// leave with either sign. In these conditions, "order" k is that the first k of them vanish.

/// The numerator's coefficients, from the highest down.
void vanishing_at_infinity(const Amplification& r, int highest, Judge& judge);
/// The coefficients of |Q(iy)|^2 - |P(iy)|^2, from the highest down or from the lowest up.
void unit_modulus(const Amplification& r, bool from_highest, int highest, Judge& judge);

}  // namespace driftless::detail
