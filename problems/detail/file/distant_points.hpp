// Where a false identity shows, if it holds near the start to all the digits that are tried.
#pragma once

#include <span>
#include <vector>

#include <driftless/problems/detail/file/identities.hpp>

namespace driftless::detail {

/// Points at which the switches and pulses in `roots` act, where they are out in their tails at
/// `near`, and points of the orbit beyond a kink such as that of sqrt(u^2). An identity that holds
/// at `near` and along the orbit must hold at all of them. The effort is bounded.
std::vector<Coordinates> distant_points(const ProblemData& data, const Graph& graph,
                                        std::span<const NodeId> roots, const Coordinates& near);

}  // namespace driftless::detail
