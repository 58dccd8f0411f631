#include <algorithm>
#include <bit>
#include <stdexcept>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/graph/divided_differences.hpp>

namespace driftless::detail {
namespace {

NodeId whole_power_secant(Graph& g, NodeId a, NodeId b, unsigned long n) {
  if (n == 1) return g.constant(1);
  if (n % 2 == 1) {
    const NodeId lower = g.multiply(a, whole_power_secant(g, a, b, n - 1));
    return g.add(lower, g.raise(b, n - 1));
  }
  const NodeId sum = g.add(g.raise(a, n / 2), g.raise(b, n / 2));
  return g.multiply(sum, whole_power_secant(g, a, b, n / 2));
}

NodeId log_secant(Graph& g, NodeId a, NodeId b) {
  return g.divide(g.removable(Removable::logrel, g.divide(g.subtract(b, a), a)), a);
}

NodeId power_secant(Graph& g, NodeId a, NodeId b, NodeId exponent) {
  const Rational* exact = g.rational(exponent);
  if (exact == nullptr || exact->get_den() > 2 || abs(*exact) > 1'000'000) {
    const NodeId slope = g.multiply(exponent, log_secant(g, a, b));
    const NodeId growth = g.removable(Removable::exprel, g.multiply(slope, g.subtract(b, a)));
    return g.multiply(g.multiply(g.power(a, exponent), slope), growth);
  }
  const Rational r = *exact;
  if (r < 0) {
    const NodeId ends = g.multiply(g.raise(a, r), g.raise(b, r));
    return g.negate(g.multiply(power_secant(g, a, b, g.constant(Rational(-r))), ends));
  }
  if (r.get_den() == 1) return whole_power_secant(g, a, b, r.get_num().get_ui());
  const NodeId u = g.raise(a, fraction(1, 2));
  const NodeId v = g.raise(b, fraction(1, 2));
  const NodeId numerator = whole_power_secant(g, u, v, r.get_num().get_ui());
  return r > 1 ? g.quotient_or_zero(numerator, g.add(u, v)) : g.divide(numerator, g.add(u, v));
}

/// The subtraction formula needs 1 + ab > 0, which holds after halving the angles.
NodeId arctangent_secant(Graph& g, NodeId a, NodeId b) {
  const NodeId one = g.constant(1);
  const auto hypotenuse = [&](NodeId x) {
    return g.raise(g.add(one, g.raise(x, 2)), fraction(1, 2));
  };
  const NodeId p = hypotenuse(a);
  const NodeId q = hypotenuse(b);
  const NodeId u = g.divide(a, g.add(one, p));
  const NodeId v = g.divide(b, g.add(one, q));
  // With x = 2u/(1 - u^2): (v - u)/((b - a)(1 + uv)) = 2/((1 + p)(1 + q)(1 + uv)^2).
  const NodeId cross = g.raise(g.add(one, g.multiply(u, v)), 2);
  const NodeId slope =
      g.divide(g.constant(2), g.multiply(g.multiply(g.add(one, p), g.add(one, q)), cross));
  const NodeId angle = g.removable(Removable::atanrel, g.multiply(slope, g.subtract(b, a)));
  return g.scale(2, g.multiply(slope, angle));
}

NodeId function_secant(Graph& g, Function function, NodeId a, NodeId b) {
  const auto at_middle = [&](Function f, Removable shape) {
    const NodeId half = g.scale(fraction(1, 2), g.subtract(b, a));
    return g.multiply(g.apply(f, g.mean(a, b)), g.removable(shape, half));
  };
  const auto over_cosines = [&](Function cosine, Removable shape) {
    const NodeId ends = g.multiply(g.apply(cosine, a), g.apply(cosine, b));
    return g.divide(g.removable(shape, g.subtract(b, a)), ends);
  };
  switch (function) {
    case Function::cbrt: {
      const NodeId u = g.apply(function, a);
      return g.raise(whole_power_secant(g, u, g.apply(function, b), 3), -1);
    }
    case Function::exp:
      return at_middle(Function::exp, Removable::sinhc);
    case Function::log:
      return log_secant(g, a, b);
    case Function::sin:
      return at_middle(Function::cos, Removable::sinc);
    case Function::cos:
      return g.negate(at_middle(Function::sin, Removable::sinc));
    case Function::tan:
      return over_cosines(Function::cos, Removable::sinc);
    case Function::atan:
      return arctangent_secant(g, a, b);
    case Function::sinh:
      return at_middle(Function::cosh, Removable::sinhc);
    case Function::cosh:
      return at_middle(Function::sinh, Removable::sinhc);
    case Function::tanh:
      break;
  }
  return over_cosines(Function::cosh, Removable::sinhc);
}

/// Each term with its constant coefficient.
using Terms = std::map<NodeId, NodeId>;

void add_term(Graph& graph, Terms& terms, NodeId term, NodeId coefficient) {
  const auto [found, is_new] = terms.try_emplace(term, coefficient);
  if (!is_new) found->second = graph.add(found->second, coefficient);
}

Terms split_terms(Graph& graph, NodeId root, int expansions);

/// A product or whole power of sums, multiplied out, if that may lower how many variables meet.
std::optional<Terms> multiply_out(Graph& graph, NodeId id, int expansions) {
  constexpr std::size_t few_variables = 6;
  constexpr std::size_t most_terms = 20'000;
  const Node node = graph[id];
  const Rational* exponent = node.op == Op::power ? graph.rational(node.b) : nullptr;
  const bool whole = exponent != nullptr && exponent->get_den() == 1 && *exponent > 1;
  if (expansions == 0 || (node.op != Op::multiply && !whole)) return std::nullopt;
  if (variables_in(graph, {&id, 1}).size() <= few_variables) return std::nullopt;
  const NodeId second = whole ? graph.raise(node.a, *exponent - 1) : node.b;
  const Terms left = split_terms(graph, node.a, expansions - 1);
  const Terms right = split_terms(graph, second, expansions - 1);
  if (left.size() * right.size() > most_terms) return std::nullopt;
  Terms terms;
  for (const auto& [u, c] : left) {
    for (const auto& [v, d] : right)
      add_term(graph, terms, graph.multiply(u, v), graph.multiply(c, d));
  }
  return terms;
}

Terms split_terms(Graph& graph, NodeId root, int expansions) {
  Terms pending{{root, graph.constant(1)}};
  Terms terms;
  while (!pending.empty()) {
    const auto [id, coefficient] = *pending.rbegin();
    pending.erase(id);
    const Node node = graph[id];
    if (node.op == Op::add || node.op == Op::subtract) {
      add_term(graph, pending, node.a, coefficient);
      add_term(graph, pending, node.b,
               node.op == Op::add ? coefficient : graph.negate(coefficient));
    } else if (node.op == Op::multiply && graph.is_constant(node.a)) {
      add_term(graph, pending, node.b, graph.multiply(coefficient, node.a));
    } else if (const auto expanded = multiply_out(graph, id, expansions)) {
      for (const auto& [term, c] : *expanded) {
        add_term(graph, terms, term, graph.multiply(coefficient, c));
      }
    } else {
      add_term(graph, terms, id, coefficient);
    }
  }
  return terms;
}

/// An edge of the box between the two points: which coordinates of a term have moved already.
struct Edge {
  Rational weight;
  std::function<bool(std::size_t)> moved;
};

std::vector<Edge> edges_along(std::size_t axis, std::size_t count, Averaging averaging) {
  const auto earlier = [=](std::size_t k) { return k < axis; };
  if (averaging == Averaging::ordered) return {{1, earlier}};
  if (averaging == Averaging::both_directions) {
    return {{fraction(1, 2), earlier}, {fraction(1, 2), [=](std::size_t k) { return k > axis; }}};
  }
  if (count > limits::coupled_variables) {
    throw InputError(fmt::format(
        "a term couples {} variables, and averaging over their orderings is limited to {}", count,
        limits::coupled_variables));
  }
  std::vector<Edge> edges;
  const std::size_t below = (1UL << axis) - 1;
  for (std::size_t set = 0; set < 1UL << count; ++set) {
    if (((set >> axis) & 1U) != 0) continue;
    Rational weight = fraction(1, 1L << (count - axis - (axis == 0 ? 1 : 0)));
    if (averaging == Averaging::all_orderings) {
      const auto size = static_cast<std::size_t>(std::popcount(set));
      weight = Rational(factorial(mpz_class(size)) * factorial(mpz_class(count - 1 - size))) /
               factorial(mpz_class(count));
    } else if ((set & below) != 0 && (set & below) != below) {
      continue;
    }
    edges.push_back({weight, [=](std::size_t k) { return ((set >> k) & 1U) != 0; }});
  }
  return edges;
}

}  // namespace

SparseVector chain_rule_differences(Graph& graph, NodeId root, const Point& from, const Point& to) {
  const Subgraph subgraph(graph, root);
  const std::vector<NodeId> before = values_at(graph, subgraph, from);
  const std::vector<NodeId> after = values_at(graph, subgraph, to);
  return accumulate(graph, subgraph, [&](NodeId id, bool second) -> std::optional<NodeId> {
    const Node node = graph[id];
    const std::size_t own = subgraph.position(second ? node.b : node.a);
    const std::size_t other = subgraph.position(second ? node.a : node.b);
    if (before[own] == after[own]) return std::nullopt;
    switch (node.op) {
      case Op::add:
      case Op::subtract:
        return graph.constant(second && node.op == Op::subtract ? -1 : 1);
      case Op::multiply:
        return graph.mean(before[other], after[other]);
      case Op::power:
        return power_secant(graph, before[own], after[own], node.b);
      case Op::function:
        return function_secant(graph, static_cast<Function>(node.kind), before[own], after[own]);
      default:
        throw std::logic_error("this node has no divided difference");
    }
  });
}

SparseVector coordinate_differences(Graph& graph, NodeId root, const Point& from, const Point& to,
                                    Averaging averaging, const std::vector<std::size_t>& rank) {
  const bool exponential =
      averaging == Averaging::furihata || averaging == Averaging::all_orderings;
  const auto by_rank = [&](std::size_t variable) { return rank[variable]; };
  std::map<std::size_t, std::vector<NodeId>> parts;
  for (const auto& [term, coefficient] : split_terms(graph, root, exponential ? 6 : 0)) {
    std::vector<std::size_t> variables = variables_in(graph, {&term, 1});
    std::ranges::sort(variables, {}, by_rank);
    for (std::size_t axis = 0; axis < variables.size(); ++axis) {
      const std::size_t moving = variables[axis];
      if (from(moving) == to(moving)) continue;
      for (const Edge& edge : edges_along(axis, variables.size(), averaging)) {
        const Point start = [&](std::size_t v) {
          const auto place = std::ranges::lower_bound(variables, rank[v], {}, by_rank);
          return edge.moved(static_cast<std::size_t>(place - variables.begin())) ? to(v) : from(v);
        };
        const Point end = [&](std::size_t v) { return v == moving ? to(v) : start(v); };
        for (const auto& [v, slope] : chain_rule_differences(graph, term, start, end)) {
          parts[v].push_back(graph.scale(edge.weight, graph.multiply(coefficient, slope)));
        }
      }
    }
  }
  SparseVector result;
  for (const auto& [variable, terms] : parts) result[variable] = graph.sum(terms);
  return result;
}

}  // namespace driftless::detail
