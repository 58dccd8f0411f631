#pragma once

#include <memory>
#include <vector>

#include <driftless/numerics/precision.hpp>
#include <driftless/problems/problem.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>

namespace driftless::detail {

/// A point from which single steps are taken, with the exact flow about it.
struct Site {
  BigFloat t;
  std::vector<BigFloat> x;
  TaylorExpansion flow;
};

/// The start of a generic probe. For any other problem, two later points of its orbit, since a
/// start is often special. Accurate beyond `precision`, and cached.
std::shared_ptr<const std::vector<Site>> sites_of(const Problem& problem, Precision precision);

/// log2 of a step that is well within the problem's time scale.
int first_step_exponent(const Problem& problem);

}  // namespace driftless::detail
