#include <algorithm>
#include <stdexcept>

#include <driftless/problems/detail/graph/calculus.hpp>

namespace driftless::detail {
namespace {

NodeId function_derivative(Graph& g, Function function, NodeId a, NodeId value) {
  const NodeId one = g.constant(1);
  switch (function) {
    case Function::cbrt:
      return g.scale(fraction(1, 3), g.raise(value, -2));
    case Function::exp:
      return value;
    case Function::log:
      return g.raise(a, -1);
    case Function::sin:
      return g.apply(Function::cos, a);
    case Function::cos:
      return g.negate(g.apply(Function::sin, a));
    case Function::tan:
      return g.add(one, g.raise(value, 2));
    case Function::atan:
      return g.raise(g.add(one, g.raise(a, 2)), -1);
    case Function::sinh:
      return g.apply(Function::cosh, a);
    case Function::cosh:
      return g.apply(Function::sinh, a);
    case Function::tanh:
      break;
  }
  return g.subtract(one, g.raise(value, 2));
}

}  // namespace

NodeId partial_derivative(Graph& g, NodeId id, bool second) {
  const Node node = g[id];
  switch (node.op) {
    case Op::add:
      return g.constant(1);
    case Op::subtract:
      return g.constant(second ? -1 : 1);
    case Op::multiply:
      return second ? node.a : node.b;
    case Op::power:
      return g.multiply(node.b, g.power(node.a, g.subtract(node.b, g.constant(1))));
    case Op::function:
      return function_derivative(g, static_cast<Function>(node.kind), node.a, id);
    case Op::removable:
      return g.removable(static_cast<Removable>(node.kind), node.a, true);
    case Op::quotient_or_zero:
      return g.quotient_or_zero(second ? g.negate(id) : g.constant(1), node.b);
    default:
      throw std::logic_error("this node has no derivative");
  }
}

std::vector<NodeId> values_at(Graph& graph, const Subgraph& subgraph, const Point& point) {
  std::vector<NodeId> values;
  values.reserve(subgraph.size());
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    if (node.is_leaf()) {
      values.push_back(node.op == Op::variable ? point(node.a) : id);
      continue;
    }
    const NodeId a = values[subgraph.position(node.a)];
    const NodeId b = values[subgraph.position(node.b)];
    values.push_back(a == node.a && b == node.b ? id : graph.rebuild(node, a, b));
  }
  return values;
}

std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots, const Point& point) {
  const Subgraph subgraph(graph, roots);
  const std::vector<NodeId> values = values_at(graph, subgraph, point);
  std::vector<NodeId> results;
  for (const NodeId root : roots) results.push_back(values[subgraph.position(root)]);
  return results;
}

SparseVector accumulate(Graph& graph, const Subgraph& subgraph, const LocalSlope& slope) {
  std::vector<std::vector<NodeId>> contributions(subgraph.size());
  contributions.back().push_back(graph.constant(1));
  SparseVector result;
  for (std::size_t i = subgraph.size(); i-- > 0;) {
    const NodeId id = subgraph.nodes()[i];
    const Node node = graph[id];
    if (contributions[i].empty()) continue;
    const NodeId adjoint = graph.sum(contributions[i]);
    if (graph.equals(adjoint, 0)) continue;
    if (node.op == Op::variable) result[node.a] = adjoint;
    if (node.is_leaf()) continue;
    const bool unary = node.op == Op::function || node.op == Op::removable;
    for (const bool second : {false, true}) {
      const NodeId operand = second ? node.b : node.a;
      if ((second && unary) || graph.is_constant(operand)) continue;
      if (const auto factor = slope(id, second)) {
        contributions[subgraph.position(operand)].push_back(graph.multiply(adjoint, *factor));
      }
    }
  }
  return result;
}

SparseVector gradient(Graph& graph, NodeId root) {
  return accumulate(graph, Subgraph(graph, root),
                    [&](NodeId id, bool second) { return partial_derivative(graph, id, second); });
}

SparseMatrix jacobian(Graph& graph, std::span<const NodeId> roots, std::size_t first,
                      std::size_t count) {
  SparseMatrix matrix;
  for (std::size_t row = 0; row < roots.size(); ++row) {
    for (const auto& [variable, value] : gradient(graph, roots[row])) {
      if (variable >= first && variable < first + count) {
        matrix.push_back({row, variable - first, value});
      }
    }
  }
  return matrix;
}

std::vector<NodeId> dense(Graph& graph, const SparseVector& vector, std::size_t size) {
  std::vector<NodeId> result(size, graph.constant(0));
  for (const auto& [index, value] : vector) {
    if (index < size) result[index] = value;
  }
  return result;
}

std::vector<NodeId> values_of(const SparseMatrix& matrix) {
  std::vector<NodeId> values;
  values.reserve(matrix.size());
  for (const MatrixEntry& entry : matrix) values.push_back(entry.value);
  return values;
}

NodeId dot(Graph& graph, std::span<const NodeId> a, std::span<const NodeId> b) {
  std::vector<NodeId> terms;
  terms.reserve(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) terms.push_back(graph.multiply(a[i], b[i]));
  return graph.sum(terms);
}

std::vector<std::size_t> variables_in(const Graph& graph, std::span<const NodeId> roots) {
  std::vector<std::size_t> variables;
  const Subgraph subgraph(graph, roots);
  for (const NodeId id : subgraph.nodes()) {
    if (graph[id].op == Op::variable) variables.push_back(graph[id].a);
  }
  std::ranges::sort(variables);
  return variables;
}

bool depends_on(const Graph& graph, std::span<const NodeId> roots, std::size_t variable) {
  return std::ranges::binary_search(variables_in(graph, roots), variable);
}

std::optional<std::size_t> polynomial_degree(const Graph& graph, std::span<const NodeId> roots) {
  constexpr std::size_t highest = 1000;
  const Subgraph subgraph(graph, roots);
  std::vector<std::size_t> degrees;
  std::size_t largest = 0;
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    std::size_t degree = node.op == Op::variable ? 1 : 0;
    if (!node.is_leaf()) {
      const std::size_t a = degrees[subgraph.position(node.a)];
      const std::size_t b = degrees[subgraph.position(node.b)];
      const Rational* exponent = node.op == Op::power ? graph.rational(node.b) : nullptr;
      if (node.op == Op::add || node.op == Op::subtract) {
        degree = std::max(a, b);
      } else if (node.op == Op::multiply) {
        degree = a + b;
      } else if (exponent != nullptr && exponent->get_den() == 1 && *exponent > 0 &&
                 *exponent <= highest) {
        degree = a * exponent->get_num().get_ui();
      } else {
        return std::nullopt;
      }
    }
    if (degree > highest) return std::nullopt;
    degrees.push_back(degree);
    largest = std::max(largest, degree);
  }
  return largest;
}

}  // namespace driftless::detail
