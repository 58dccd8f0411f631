#pragma once

#include <cmath>
#include <span>
#include <vector>

#include <driftless/numerics/detail/arithmetic.hpp>

namespace driftless::detail {

/// Solves with factors that are held in double, for a right-hand side of any scalar and size. The
/// solution has the digits of a double, or more if the factors can give what they change.
template <class Real, class Factors>
void solve_in_double(Factors& factors, std::span<Real> side, std::vector<double>& scratch) {
  if constexpr (std::same_as<Real, double>) {
    factors.solve(side);
  } else {
    scratch.resize(side.size());
    int exponent = 0;
    std::frexp(max_norm(side), &exponent);
    for (std::size_t i = 0; i < side.size(); ++i) scratch[i] = scaled_to_double(side[i], -exponent);
    if constexpr (requires { factors.is_near_identity(); }) {
      if (factors.is_near_identity()) {
        factors.solve_for_change(scratch);
        for (std::size_t i = 0; i < side.size(); ++i) {
          Real change;
          set_scaled(change, scratch[i], exponent);
          set_sum(side[i], side[i], change);
        }
        return;
      }
    }
    factors.solve(scratch);
    for (std::size_t i = 0; i < side.size(); ++i) set_scaled(side[i], scratch[i], exponent);
  }
}

}  // namespace driftless::detail
