#include <algorithm>
#include <queue>

#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/detail/exact/derived_constants.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {
namespace {

bool is_integer(const Rational* value) { return value != nullptr && value->get_den() == 1; }

template <class Combine>
NodeId pairwise(std::span<const NodeId> operands, Combine combine) {
  if (operands.size() == 1) return operands.front();
  const std::size_t half = (operands.size() + 1) / 2;
  const NodeId left = pairwise(operands.first(half), combine);
  return combine(left, pairwise(operands.subspan(half), combine));
}

}  // namespace

NodeId Graph::intern(const Node& node) {
  Deadline::poll();
  const NodeId id = known_.find_or_add(node, static_cast<NodeId>(nodes_.size()));
  if (id == nodes_.size()) {
    if (nodes_.size() == limits::graph_nodes) {
      throw InputError(fmt::format(
          "the formulas and their derivatives need more than {} operations", limits::graph_nodes));
    }
    nodes_.push_back(node);
  }
  return id;
}

NodeId Graph::fold(const Node& operation, const std::function<Constant()>& compute) {
  if (const std::optional<NodeId> found = known_.find(operation)) return *found;
  return known_.find_or_add(operation, constant(compute()));
}

NodeId Graph::constant(const Constant& value) {
  const Rational* exact = value.rational();
  if (exact != nullptr) {
    if (const auto found = rationals_.find(*exact); found != rationals_.end()) return found->second;
  } else if (value.is_zero()) {
    return constant(0);
  }
  const auto index = static_cast<NodeId>(constants_.size());
  constants_.push_back(value);
  const NodeId id = intern({Op::constant, 0, index, index});
  if (exact != nullptr) rationals_.emplace(*exact, id);
  return id;
}

NodeId Graph::whole_number(long value) {
  if (value < -1 || value > 2) return constant(Constant(value));
  std::optional<NodeId>& id = small_.at(value + 1);
  if (!id) id = constant(Constant(value));
  return *id;
}

NodeId Graph::variable(std::size_t number) {
  const auto index = static_cast<NodeId>(number);
  return intern({Op::variable, 0, index, index});
}

const Rational* Graph::rational(NodeId id) const {
  return is_constant(id) ? constants_[nodes_[id].a].rational() : nullptr;
}

bool Graph::equals(NodeId id, long number) const {
  const Rational* exact = rational(id);
  return exact != nullptr && *exact == number;
}

std::pair<NodeId, NodeId> Graph::split_factor(NodeId id) {
  const Node node = nodes_[id];
  if (node.op == Op::multiply && is_constant(node.a)) return {node.a, node.b};
  return {constant(1), id};
}

std::pair<NodeId, NodeId> Graph::split_power(NodeId id) {
  const Node node = nodes_[id];
  if (node.op == Op::power) return {node.a, node.b};
  return {id, constant(1)};
}

NodeId Graph::add(NodeId a, NodeId b) {
  if (equals(a, 0)) return b;
  if (equals(b, 0)) return a;
  if (is_constant(a) && is_constant(b)) {
    return fold({Op::add, 0, a, b}, [&] { return value(a) + value(b); });
  }
  const auto [c, u] = split_factor(a);
  const auto [d, v] = split_factor(b);
  if (u == v) return multiply(add(c, d), u);
  if (c == d) return multiply(c, intern({Op::add, 0, std::min(u, v), std::max(u, v)}));
  const Rational* left = rational(c);
  const Rational* right = rational(d);
  if (left != nullptr && right != nullptr && *left == -*right) {
    return *left > 0 ? multiply(c, intern({Op::subtract, 0, u, v}))
                     : multiply(d, intern({Op::subtract, 0, v, u}));
  }
  if (equals(d, -1)) return intern({Op::subtract, 0, a, v});
  if (equals(c, -1)) return intern({Op::subtract, 0, b, u});
  return intern({Op::add, 0, std::min(a, b), std::max(a, b)});
}

NodeId Graph::subtract(NodeId a, NodeId b) { return add(a, negate(b)); }

NodeId Graph::negate(NodeId a) { return multiply(constant(-1), a); }

NodeId Graph::scale(const Rational& factor, NodeId a) { return multiply(constant(factor), a); }

NodeId Graph::mean(NodeId a, NodeId b) { return scale(fraction(1, 2), add(a, b)); }

NodeId Graph::multiply(NodeId a, NodeId b) {
  if (is_constant(b)) std::swap(a, b);
  if (equals(a, 0) || equals(b, 1)) return a;
  if (equals(b, 0) || equals(a, 1)) return b;
  if (is_constant(b)) return fold({Op::multiply, 0, a, b}, [&] { return value(a) * value(b); });
  const auto [d, v] = split_factor(b);
  if (is_constant(a)) {
    const NodeId factor = multiply(a, d);
    return equals(factor, 1) ? v : intern({Op::multiply, 0, factor, v});
  }
  const auto [c, u] = split_factor(a);
  const auto [u_base, u_exponent] = split_power(u);
  const auto [v_base, v_exponent] = split_power(v);
  const NodeId rest = u_base == v_base ? power(u_base, add(u_exponent, v_exponent))
                                       : intern({Op::multiply, 0, std::min(u, v), std::max(u, v)});
  return multiply(multiply(c, d), rest);
}

NodeId Graph::divide(NodeId a, NodeId b) { return multiply(a, raise(b, -1)); }

NodeId Graph::raise(NodeId base, const Rational& exponent) {
  return power(base, constant(exponent));
}

NodeId Graph::power(NodeId base, NodeId exponent) {
  if (!is_constant(exponent)) {
    return apply(Function::exp, multiply(exponent, apply(Function::log, base)));
  }
  if (equals(exponent, 0)) return constant(1);
  if (equals(exponent, 1)) return base;
  if (is_constant(base)) {
    return fold({Op::power, 0, base, exponent}, [&] { return pow(value(base), value(exponent)); });
  }
  const Rational* outer = rational(exponent);
  const bool whole = is_integer(outer);
  const Node node = nodes_[base];
  // (x^2)^(1/2) is not x, but a base that has a fractional power is not negative.
  if (node.op == Op::power &&
      (whole || (rational(node.b) != nullptr && !is_integer(rational(node.b))))) {
    return power(node.a, multiply(node.b, exponent));
  }
  if (node.op == Op::multiply && is_constant(node.a) && whole && abs(*outer) <= 16) {
    const NodeId factor = power(node.a, exponent);
    return multiply(factor, power(node.b, exponent));
  }
  return intern({Op::power, 0, base, exponent});
}

NodeId Graph::apply(Function function, NodeId a) {
  const Node node{Op::function, static_cast<std::uint8_t>(function), a, a};
  return is_constant(a) ? fold(node, [&] { return evaluate(function, value(a)); }) : intern(node);
}

NodeId Graph::removable(Removable kind, NodeId a, bool derivative) {
  if (!derivative && equals(a, 0)) return constant(1);
  return intern({derivative ? Op::removable_derivative : Op::removable,
                 static_cast<std::uint8_t>(kind), a, a});
}

NodeId Graph::quotient_or_zero(NodeId a, NodeId b) {
  if (equals(a, 0) || equals(b, 0)) return constant(0);
  return is_constant(b) ? divide(a, b) : intern({Op::quotient_or_zero, 0, a, b});
}

NodeId Graph::sum(std::span<const NodeId> terms) {
  if (terms.empty()) return constant(0);
  return pairwise(terms, [this](NodeId a, NodeId b) { return add(a, b); });
}

NodeId Graph::product(std::span<const NodeId> factors) {
  if (factors.empty()) return constant(1);
  return pairwise(factors, [this](NodeId a, NodeId b) { return multiply(a, b); });
}

NodeId Graph::rebuild(const Node& node, NodeId a, NodeId b) {
  switch (node.op) {
    case Op::add:
      return add(a, b);
    case Op::subtract:
      return subtract(a, b);
    case Op::multiply:
      return multiply(a, b);
    case Op::power:
      return power(a, b);
    case Op::function:
      return apply(static_cast<Function>(node.kind), a);
    case Op::removable:
    case Op::removable_derivative:
      return removable(static_cast<Removable>(node.kind), a, node.op != Op::removable);
    case Op::quotient_or_zero:
      return quotient_or_zero(a, b);
    case Op::constant:
    case Op::variable:
      break;
  }
  return intern(node);
}

Subgraph::Subgraph(const Graph& graph, std::span<const NodeId> roots) {
  std::priority_queue<NodeId> pending(roots.begin(), roots.end());
  while (!pending.empty()) {
    const NodeId id = pending.top();
    pending.pop();
    if (!nodes_.empty() && nodes_.back() == id) continue;
    // Once the subgraph has this fraction of the graph, one sweep over all nodes is quicker.
    if (nodes_.size() > 64 && nodes_.size() > graph.size() / 64) {
      mark_all(graph, roots);
      return;
    }
    nodes_.push_back(id);
    const Node node = graph[id];
    if (node.is_leaf()) continue;
    pending.push(node.a);
    if (node.b != node.a) pending.push(node.b);
  }
  std::ranges::reverse(nodes_);
}

void Subgraph::mark_all(const Graph& graph, std::span<const NodeId> roots) {
  positions_.resize(graph.size());
  for (const NodeId root : roots) positions_[root] = 1;
  for (auto id = static_cast<NodeId>(graph.size()); id-- > 0;) {
    const Node node = graph[id];
    if (positions_[id] != 0 && !node.is_leaf()) positions_[node.a] = positions_[node.b] = 1;
  }
  nodes_.clear();
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (std::exchange(positions_[id], static_cast<NodeId>(nodes_.size())) != 0)
      nodes_.push_back(id);
  }
}

std::size_t Subgraph::position(NodeId id) const {
  if (id < positions_.size()) return positions_[id];
  return static_cast<std::size_t>(std::ranges::lower_bound(nodes_, id) - nodes_.begin());
}

}  // namespace driftless::detail
