#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include <driftless/problems/detail/graph/graph.hpp>

/// Substitution, derivatives and other passes over an expression graph.
namespace driftless::detail {

/// The components that are not identically zero, by variable number.
using SparseVector = std::map<std::size_t, NodeId>;

struct MatrixEntry {
  std::size_t row;
  std::size_t column;
  NodeId value;
};
using SparseMatrix = std::vector<MatrixEntry>;

/// The expression that stands for each variable.
using Point = std::function<NodeId(std::size_t variable)>;

/// The value of every node of `subgraph` at `point`, by position.
std::vector<NodeId> values_at(Graph& graph, const Subgraph& subgraph, const Point& point);
std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots, const Point& point);

/// The factor between a change of one operand (`second` or not) of a node and the node's own, or
/// nothing if that operand is to be passed over.
using LocalSlope = std::function<std::optional<NodeId>(NodeId id, bool second)>;

/// Reverse accumulation of `slope` from the last node of `subgraph` down to the variables.
SparseVector accumulate(Graph& graph, const Subgraph& subgraph, const LocalSlope& slope);

/// The derivative of a node by one of its operands, the `second` or the first.
NodeId partial_derivative(Graph& g, NodeId id, bool second);

SparseVector gradient(Graph& graph, NodeId root);

/// The derivatives of `roots` by the `count` variables from number `first` on.
SparseMatrix jacobian(Graph& graph, std::span<const NodeId> roots, std::size_t first,
                      std::size_t count);

std::vector<NodeId> dense(Graph& graph, const SparseVector& vector, std::size_t size);
std::vector<NodeId> values_of(const SparseMatrix& matrix);
NodeId dot(Graph& graph, std::span<const NodeId> a, std::span<const NodeId> b);

/// In increasing order.
std::vector<std::size_t> variables_in(const Graph& graph, std::span<const NodeId> roots);
bool depends_on(const Graph& graph, std::span<const NodeId> roots, std::size_t variable);

/// The total degree, if all roots are polynomials of degree 1000 at most.
std::optional<std::size_t> polynomial_degree(const Graph& graph, std::span<const NodeId> roots);

}  // namespace driftless::detail
