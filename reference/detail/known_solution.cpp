#include <algorithm>
#include <cmath>

#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reference/detail/known_solution.hpp>

namespace driftless::detail {
namespace {

std::vector<BigFloat> values_at_time(const Graph& graph, std::span<const NodeId> roots,
                                     std::size_t dimension, const BigFloat& t) {
  std::vector<BigFloat> point(dimension + 1);
  point.back() = t;
  return interpret(graph, roots, point, t.bits());
}

[[noreturn]] void refuse_singularity(const BigFloat& t) {
  throw NumericalError("there is no reference solution: `solution` is singular near t = " +
                       t.text(4));
}

}  // namespace

bool has_solution(const Problem& problem) { return !problem.data().solution.empty(); }

std::vector<BigFloat> solution_at(const Problem& problem, const BigFloat& t) {
  const ProblemData& data = problem.data();
  std::vector<BigFloat> state = values_at_time(data.graph, data.solution, data.dimension(), t);
  if (!std::ranges::all_of(state, &BigFloat::is_finite)) refuse_singularity(t);
  return state;
}

void require_solution_until(const Problem& problem, const Constant& end) {
  constexpr long bits = 64;
  // In evaluations of nodes, which take about a tenth of a second.
  constexpr std::size_t most_work = 300'000;
  const ProblemData& data = problem.data();
  Graph graph = data.graph;
  std::vector<NodeId> divisors;
  const Subgraph subgraph(graph, data.solution);
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    if (node.op == Op::power && graph.value(node.b).sign() < 0) divisors.push_back(node.a);
    if (node.op == Op::function && static_cast<Function>(node.kind) == Function::tan)
      divisors.push_back(graph.apply(Function::cos, node.a));
  }
  if (divisors.empty()) return;
  const auto samples =
      static_cast<long>(std::clamp<std::size_t>(most_work / subgraph.size(), 8, 1024));
  const BigFloat span = (end - data.t_start).approximate(bits);
  const auto signs_at = [&](const BigFloat& t) {
    std::vector<bool> signs;
    for (const BigFloat& value : values_at_time(graph, divisors, data.dimension(), t))
      signs.push_back(value < BigFloat());
    return signs;
  };
  const auto size_at = [&](const BigFloat& t) {
    return largest(solution_at(problem, BigFloat(t, 4 * bits)));
  };
  BigFloat before = data.t_start.approximate(bits);
  for (long k = 1; k <= samples; ++k) {
    BigFloat low = before;
    BigFloat high = before = low + span / Rational(samples);
    const std::vector<bool> signs = signs_at(low);
    if (signs_at(high) == signs) continue;
    const long double size = std::max(size_at(low), size_at(high));
    // A divisor can also vanish with its dividend, as in atan(1/t). At a pole the values grow
    // by the factor by which the bracket shrinks.
    constexpr int halvings = 40;
    for (int round = 0; round < halvings; ++round) {
      const BigFloat middle = ldexp(low + high, -1);
      (signs_at(middle) == signs ? low : high) = middle;
    }
    if (size_at(low) > std::ldexp(size, halvings / 2)) refuse_singularity(low);
  }
}

}  // namespace driftless::detail
