#include <stdexcept>

#include <driftless/problems/detail/graph/interpreter.hpp>

namespace driftless::detail {
namespace {

/// MPFR takes a power such as -3/2 through a logarithm, which costs ten times as much as a root.
BigFloat quick_power(const BigFloat& base, const BigFloat& exponent) {
  const BigFloat halves = ldexp(exponent, 1);
  if (mpfr_integer_p(halves.get()) == 0 || mpfr_integer_p(exponent.get()) != 0)
    return power(base, exponent);
  constexpr long guard_bits = 32;
  return {power(square_root(BigFloat(base, base.bits() + guard_bits)), halves), base.bits()};
}

BigFloat operate(const Node& node, const BigFloat& a, const BigFloat& b) {
  switch (node.op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::power:
      return quick_power(a, b);
    case Op::function:
      return evaluate(static_cast<Function>(node.kind), a);
    default:
      throw std::logic_error("a problem's formulas hold no such operation");
  }
}

}  // namespace

std::vector<BigFloat> interpret(const Graph& graph, std::span<const NodeId> roots,
                                std::span<const BigFloat> variables, long bits) {
  const Subgraph subgraph(graph, roots);
  std::vector<BigFloat> values;
  values.reserve(subgraph.size());
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    if (node.op == Op::constant) {
      values.push_back(graph.value(id).approximate(bits));
    } else if (node.op == Op::variable) {
      values.emplace_back(variables[node.a], bits);
    } else {
      values.push_back(
          operate(node, values[subgraph.position(node.a)], values[subgraph.position(node.b)]));
    }
  }
  std::vector<BigFloat> results;
  for (const NodeId root : roots) results.push_back(values[subgraph.position(root)]);
  return results;
}

}  // namespace driftless::detail
