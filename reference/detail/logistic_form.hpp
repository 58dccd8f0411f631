#pragma once

#include <optional>
#include <vector>

#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

struct RewrittenField {
  Graph graph;
  std::vector<NodeId> field;
};

/// The field with every exp(u)/(a + b exp(u)) written as 1/(a exp(-u) + b); empty if it has none.
/// Past its switch the first is a huge function times a tiny one, and both must be followed in
/// short steps. The second lies dormant there.
std::optional<RewrittenField> in_logistic_form(const Graph& graph,
                                               const std::vector<NodeId>& field);

}  // namespace driftless::detail
