#pragma once

#include <functional>

#include <driftless/series/detail/conditions/conditions.hpp>

namespace driftless::detail {

/// Returns chi, such that chi^-1 . a . chi is the exact flow as far as the conditions hold
/// (Butcher, The effective order of Runge-Kutta methods, 1969). The palette has no time.
BSeries effective_order_conditions(const BSeries& a, Judge& judge);

struct Processing {
  ExactVerdict verdict;
  BSeries chi;
};

/// The same on ever larger trees, until a condition fails or `highest` is reached. `series` may
/// give fewer orders than it is asked for.
Processing towards_exact_flow(const std::function<BSeries(int)>& series, int highest);

}  // namespace driftless::detail
