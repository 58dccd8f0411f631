#pragma once

#include <span>

#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Equations z = G(z). The unknowns are increments of the state x, in one or more blocks of its
/// size, so that z_i is known no better than the rounding error of x_(i mod n).
template <class Real>
class FixedPointMap {
 public:
  FixedPointMap() = default;
  FixedPointMap(const FixedPointMap&) = delete;
  FixedPointMap& operator=(const FixedPointMap&) = delete;
  virtual ~FixedPointMap() = default;

  virtual void apply(std::span<const Real> z, std::span<Real> image) = 0;

  /// G'(z). If this returns false, the solver takes differences.
  virtual bool derivative(std::span<const Real> /*z*/, Matrix<Real>& /*jacobian*/) { return false; }
};

}  // namespace driftless::detail
