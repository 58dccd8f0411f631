#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>
#include <driftless/numerics/detail/removable.hpp>

namespace driftless::detail {

using NodeId = std::uint32_t;

enum class Op : std::uint8_t {
  constant,  ///< `a` indexes the table of constants
  variable,  ///< `a` is its number
  add,
  subtract,
  multiply,  ///< a constant factor is always `a`
  power,     ///< `b` is constant
  function,
  removable,
  removable_derivative,
  quotient_or_zero,  ///< a/b, and 0 where b is 0
};

struct Node {
  Op op = Op::constant;
  /// Which Function or Removable.
  std::uint8_t kind = 0;
  NodeId a = 0;
  /// Repeats `a` in a node with one operand.
  NodeId b = 0;

  [[nodiscard]] bool is_leaf() const { return op == Op::constant || op == Op::variable; }
  friend bool operator==(const Node&, const Node&) = default;
};

/// An expression graph in which equal subexpressions are one node, and operands precede their
/// users. Constants fold exactly, and constant factors move outward so that they cancel.
class Graph {
 public:
  NodeId constant(const Constant& value);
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
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };

  NodeId intern(const Node& node);
  NodeId fold(const Node& operation, const std::function<Constant()>& compute);
  /// (c, e) such that the node is c e, with c constant.
  std::pair<NodeId, NodeId> split_factor(NodeId id);
  /// (e, r) such that the node is e^r.
  std::pair<NodeId, NodeId> split_power(NodeId id);

  std::vector<Node> nodes_;
  std::vector<Constant> constants_;
  std::unordered_map<Node, NodeId, Hash> known_;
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
  std::vector<NodeId> nodes_;
};

}  // namespace driftless::detail
