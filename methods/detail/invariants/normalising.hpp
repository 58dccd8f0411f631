#pragma once

#include <cmath>

#include <driftless/numerics/detail/arithmetic.hpp>

namespace driftless::detail {

/// The power of two that brings `values` to size 1. Near a critical point, products of two
/// gradients would underflow without it.
template <class Real>
Real normalising_factor(std::span<const Real> values) {
  int exponent = 0;
  std::frexp(max_norm(values), &exponent);
  Real factor;
  set_scaled(factor, 1.0,
             std::min(-exponent, std::numeric_limits<Magnitude<Real>>::max_exponent - 2));
  return factor;
}

}  // namespace driftless::detail
