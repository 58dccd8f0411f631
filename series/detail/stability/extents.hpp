// How far the stability region reaches, along the axes and in angle.
#pragma once

#include <optional>

#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {

/// A length is infinite where there is no bound.
struct StabilityExtents {
  /// The largest r for which the method is stable for all z in [-r, 0].
  double real_interval = 0;
  /// The same for z in [-i r, i r].
  double imaginary_interval = 0;
  /// The angle of A(alpha)-stability in degrees; empty if there is none.
  std::optional<double> a_alpha = std::nullopt;
  /// Empty unless the method is a Runge-Kutta or a linear multistep method.
  std::optional<double> ssp_coefficient = std::nullopt;
};

StabilityExtents extents_of(const Amplification& r);

/// The radius of absolute monotonicity of an irreducible tableau (Kraaijevanger, BIT 31, 1991). An
/// entry above -`tolerance` counts as nonnegative.
double ssp_coefficient(const Matrix<Number>& a, const std::vector<Number>& b,
                       long double tolerance);

}  // namespace driftless::detail
