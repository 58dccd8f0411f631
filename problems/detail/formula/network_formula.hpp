#pragma once

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// The output of the tanh network in a problem file's [[layers]], whose inputs are the variables.
/// A fault of shape is reported with the number of its layer.
NodeId read_network(const Entry& layers, std::size_t inputs, Graph& graph);

}  // namespace driftless::detail
