#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>
#include <driftless/numerics/detail/removable.hpp>
#include <driftless/problems/detail/graph/node.hpp>

namespace driftless::detail {

/// An expression graph in which equal subexpressions are one node, and operands precede their
/// users. Constants fold exactly, and constant factors move outward so that they cancel.
class Graph {
 public:
  NodeId constant(const Constant& value);
  template <std::integral Integer>
  NodeId constant(Integer value) {
    return whole_number(static_cast<long>(value));
  }
  NodeId variable(std::size_t number);
  NodeId add(NodeId a, NodeId b);
  NodeId subtract(NodeId a, NodeId b);
  NodeId negate(NodeId a);
  NodeId multiply(NodeId a, NodeId b);
  NodeId scale(const Rational& factor, NodeId a);
  NodeId divide(NodeId a, NodeId b);
  NodeId power(NodeId base, NodeId exponent);
  NodeId raise(NodeId base, const Rational& exponent);
  NodeId mean(NodeId a, NodeId b);
  NodeId apply(Function function, NodeId a);
  NodeId removable(Removable kind, NodeId a, bool derivative = false);
  NodeId quotient_or_zero(NodeId a, NodeId b);
  /// Pairwise, which keeps both depth and rounding error small.
  NodeId sum(std::span<const NodeId> terms);
  NodeId product(std::span<const NodeId> factors);
  /// The operation of `node` on other operands.
  NodeId rebuild(const Node& node, NodeId a, NodeId b);

  [[nodiscard]] Node operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] bool is_constant(NodeId id) const { return nodes_[id].op == Op::constant; }
  [[nodiscard]] Constant value(NodeId id) const { return constants_[nodes_[id].a]; }
  /// Null unless the node is a rational constant.
  [[nodiscard]] const Rational* rational(NodeId id) const;
  [[nodiscard]] bool equals(NodeId id, long number) const;

 private:
  NodeId whole_number(long value);
  NodeId intern(const Node& node);
  NodeId fold(const Node& operation, const std::function<Constant()>& compute);
  /// (c, e) such that the node is c e, with c constant.
  std::pair<NodeId, NodeId> split_factor(NodeId id);
  /// (e, r) such that the node is e^r.
  std::pair<NodeId, NodeId> split_power(NodeId id);

  std::vector<Node> nodes_;
  std::vector<Constant> constants_;
  NodeTable known_;
  /// The constants -1, 0, 1 and 2, which nearly every operation asks for.
  std::array<std::optional<NodeId>, 4> small_;
  std::map<Rational, NodeId> rationals_;
};

/// The nodes that some roots depend on, operands first. Its cost is in proportion to their
/// number, not to the size of the graph.
class Subgraph {
 public:
  Subgraph(const Graph& graph, std::span<const NodeId> roots);
  Subgraph(const Graph& graph, NodeId root) : Subgraph(graph, {&root, 1}) {}

  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::size_t position(NodeId id) const;

 private:
  void mark_all(const Graph& graph, std::span<const NodeId> roots);

  std::vector<NodeId> nodes_;
  /// The position of every node of the graph, if the subgraph is a large part of it.
  std::vector<NodeId> positions_;
};

}  // namespace driftless::detail
