#include <algorithm>

#include <driftless/reference/detail/logistic_form.hpp>

namespace driftless::detail {
namespace {

/// (constant + weight exponential)^-count
struct Denominator {
  NodeId exponential;
  Constant constant, weight;
  Rational count;
};

std::optional<Denominator> as_denominator(const Graph& graph, NodeId id) {
  if (graph[id].op != Op::power) return std::nullopt;
  const Rational* exponent = graph.rational(graph[id].b);
  const Node sum = graph[graph[id].a];
  if (exponent == nullptr || *exponent > -1 || sum.op != Op::add ||
      graph.is_constant(sum.a) == graph.is_constant(sum.b))
    return std::nullopt;
  const auto [constant, term] =
      graph.is_constant(sum.a) ? std::pair{sum.a, sum.b} : std::pair{sum.b, sum.a};
  const bool is_scaled = graph[term].op == Op::multiply && graph.is_constant(graph[term].a);
  const NodeId function = is_scaled ? graph[term].b : term;
  if (graph[function].op != Op::function ||
      static_cast<Function>(graph[function].kind) != Function::exp)
    return std::nullopt;
  return Denominator{function, graph.value(constant),
                     is_scaled ? graph.value(graph[term].a) : Constant(1), -*exponent};
}

NodeId with_bounded_quotient(Graph& graph, NodeId product) {
  // Products can share their parts, so the list of all factors could be exponentially long.
  constexpr std::size_t most_factors = 16;
  std::vector<NodeId> factors{product};
  for (std::size_t k = 0; k < factors.size(); ++k) {
    while (graph[factors[k]].op == Op::multiply && factors.size() < most_factors) {
      const Node node = graph[factors[k]];
      factors[k] = node.a;
      factors.push_back(node.b);
    }
  }
  for (NodeId& factor : factors) {
    const std::optional<Denominator> below = as_denominator(graph, factor);
    const auto above = below ? std::ranges::find(factors, below->exponential) : factors.end();
    if (!below || above == factors.end()) continue;
    const NodeId mirrored = graph.apply(Function::exp, graph.negate(graph[*above].a));
    const NodeId scaled = graph.multiply(graph.constant(below->constant), mirrored);
    *above = graph.raise(graph.add(scaled, graph.constant(below->weight)), -1);
    factor = graph.raise(graph[factor].a, 1 - below->count);
    return graph.product(factors);
  }
  return product;
}

}  // namespace

std::optional<RewrittenField> in_logistic_form(const Graph& graph,
                                               const std::vector<NodeId>& field) {
  const Subgraph subgraph(graph, field);
  if (std::ranges::none_of(subgraph.nodes(),
                           [&](NodeId id) { return as_denominator(graph, id).has_value(); }))
    return std::nullopt;
  RewrittenField result{graph, {}};
  std::vector<NodeId> images;
  images.reserve(subgraph.size());
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    const NodeId image = node.is_leaf()
                             ? id
                             : result.graph.rebuild(node, images[subgraph.position(node.a)],
                                                    images[subgraph.position(node.b)]);
    images.push_back(node.op == Op::multiply ? with_bounded_quotient(result.graph, image) : image);
  }
  for (const NodeId root : field) result.field.push_back(images[subgraph.position(root)]);
  return result;
}

}  // namespace driftless::detail
