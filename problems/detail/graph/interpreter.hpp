#pragma once

#include <span>
#include <vector>

#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// The values of `roots` in `bits` bits, straight from the graph. For a check or two; a loop
/// wants a tape.
std::vector<BigFloat> interpret(const Graph& graph, std::span<const NodeId> roots,
                                std::span<const BigFloat> variables, long bits);

}  // namespace driftless::detail
