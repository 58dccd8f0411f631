#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <driftless/problems/problem.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>
#include <driftless/reference/detail/taylor_recurrences.hpp>

namespace driftless::detail {

struct TaylorPass {
  /// One for each time asked for.
  std::vector<std::vector<BigFloat>> states;
  /// log2 of the largest component met on the way.
  double log_scale = 0;
  long steps = 0;
};

/// One variable-step integration with a relative error of 2^-accuracy per step, and dense output
/// at `times`, which lead away from the start in one direction. Throws NumericalError.
TaylorPass taylor_pass(const Problem& problem,
                       const std::shared_ptr<const TaylorRecurrences>& taylor,
                       const std::vector<Constant>& times, long accuracy,
                       const std::function<void(double)>& progress = {});

/// Shows `visit` the expansion at the start of each step towards `end`, until it returns false.
/// Throws NumericalError.
void follow_orbit(const Problem& problem, const std::shared_ptr<const TaylorRecurrences>& taylor,
                  const Constant& end, long accuracy,
                  const std::function<bool(const TaylorExpansion&)>& visit);

}  // namespace driftless::detail
