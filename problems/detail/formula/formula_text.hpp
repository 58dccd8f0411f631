#pragma once

#include <string>
#include <vector>

#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// A node as a formula, for a message. Parts that lie deep are left out as "...". Time is the
/// variable after the named ones.
std::string formula_text(const Graph& graph, NodeId id, const std::vector<std::string>& variables);

}  // namespace driftless::detail
