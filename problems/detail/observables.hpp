#pragma once

#include <span>
#include <vector>

#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// The problem's observables at (t, x), rounded to the precision of x.
std::vector<BigFloat> observables_at(const Problem& problem, const BigFloat& t,
                                     std::span<const BigFloat> x);

}  // namespace driftless::detail
