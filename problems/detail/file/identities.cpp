#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/file/distant_points.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>

namespace driftless::detail {
namespace {

constexpr long coarse_bits = 256;
constexpr long fine_bits = 512;

/// The size of the derivative of a function or a power, or a bound on it.
BigFloat steepness(const Node& node, const BigFloat& a, const BigFloat& b, const BigFloat& value) {
  if (node.op == Op::power) return abs(b * value / a);
  switch (static_cast<Function>(node.kind)) {
    case Function::exp:
      return value;
    case Function::cbrt:
      return value / a;
    case Function::log:
      return BigFloat(1, a.bits()) / a;
    case Function::tan:
      return value * value + Rational(1);
    case Function::sinh:
    case Function::cosh:
      return abs(value) + Rational(1);
    default:
      return {1, a.bits()};
  }
}

/// Whether the value of `root` is clear of a running bound on its rounding errors. Two precisions
/// also agree where both lose a term altogether, as in 1 - tanh(500)^2.
bool is_clear_of_rounding(const Graph& graph, NodeId root, const Coordinates& point) {
  constexpr long margin_bits = 16;
  const Subgraph subgraph(graph, root);
  const std::vector<BigFloat> values = interpret(graph, subgraph.nodes(), point, fine_bits);
  // In units of the roundoff.
  std::vector<BigFloat> errors;
  errors.reserve(values.size());
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    const BigFloat& value = values[errors.size()];
    BigFloat error = abs(value);
    if (!node.is_leaf()) {
      const std::size_t a = subgraph.position(node.a);
      const std::size_t b = subgraph.position(node.b);
      if (node.op == Op::add || node.op == Op::subtract) {
        error += errors[a] + errors[b];
      } else if (node.op == Op::multiply) {
        error += errors[a] * abs(values[b]) + errors[b] * abs(values[a]);
      } else if (!values[a].is_zero()) {
        error += errors[a] * steepness(node, values[a], values[b], value);
      }
    }
    errors.push_back(std::move(error));
  }
  return abs(values.back()) > ldexp(errors.back(), margin_bits - fine_bits);
}

/// One of `roots`, whose values in fewer bits are `coarse`, that does not vanish at `point`. A
/// value is real if two precisions agree on it, and rounding error if not, so no scale or tolerance
/// enters.
std::optional<Witness> nonzero_at(const Graph& graph, const std::vector<NodeId>& roots,
                                  const Coordinates& point, const std::vector<BigFloat>& coarse) {
  const std::vector<BigFloat> fine = interpret(graph, roots, point, fine_bits);
  for (std::size_t i = 0; i < roots.size(); ++i) {
    if (!fine[i].is_zero() && abs(fine[i] - coarse[i]) < ldexp(abs(fine[i]), -16) &&
        is_clear_of_rounding(graph, roots[i], point))
      return Witness{i, fine[i].to_long_double()};
  }
  return std::nullopt;
}

std::optional<Witness> find_nonzero_far_from(const Coordinates& near, const ProblemData& data,
                                             const Graph& graph, const std::vector<NodeId>& roots) {
  constexpr std::size_t most_named = 6;
  for (Coordinates& point : distant_points(data, graph, roots, near)) {
    for (BigFloat& x : point) x = BigFloat(x, coarse_bits);
    std::optional<Witness> witness =
        nonzero_at(graph, roots, point, interpret(graph, roots, point, coarse_bits));
    if (!witness) continue;
    std::vector<std::string> moved;
    for (std::size_t i = point.size(); i-- > 0 && moved.size() < most_named;) {
      if (point[i] == near[i]) continue;
      moved.push_back(fmt::format("{} = {:.6g}", i < data.dimension() ? data.variables[i] : "t",
                                  point[i].to_double()));
    }
    witness->where = "at " + joined(moved);
    return witness;
  }
  return std::nullopt;
}

}  // namespace

Coordinates starting_point(const ProblemData& data, long bits) {
  Coordinates point;
  point.reserve(data.dimension() + 1);
  for (const Constant& value : data.start) point.push_back(value.approximate(bits));
  point.push_back(data.t_start.approximate(bits));
  return point;
}

std::optional<Witness> find_nonzero_at_start(const ProblemData& data, const Graph& graph,
                                             const std::vector<NodeId>& roots) {
  const std::vector<BigFloat> coarse =
      interpret(graph, roots, starting_point(data, coarse_bits), coarse_bits);
  return nonzero_at(graph, roots, starting_point(data, fine_bits), coarse);
}

std::optional<Witness> find_nonzero(const ProblemData& data, const Graph& graph,
                                    const std::vector<NodeId>& roots, const Entry& place) {
  if (std::ranges::all_of(roots, [&](NodeId root) { return graph.equals(root, 0); }))
    return std::nullopt;
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): verdicts must repeat
  int usable = 0;
  Coordinates near;
  for (long attempt = 0; attempt < 60 && usable < 3; ++attempt) {
    std::vector<BigFloat> point = starting_point(data, fine_bits);
    for (BigFloat& x : point) {
      // Ever closer, and at last on one side only, for a start near the edge of the domain.
      const long offset = static_cast<long>(random() % 2001) - (attempt % 3 == 2 ? -1 : 1000);
      const BigFloat size = x.is_zero() ? BigFloat(1, fine_bits) : abs(x);
      x = BigFloat(x + ldexp(size * fraction(offset, 9973), -attempt / 2), coarse_bits);
    }
    const std::vector<BigFloat> coarse = interpret(graph, roots, point, coarse_bits);
    if (!std::ranges::all_of(coarse, &BigFloat::is_finite)) continue;
    ++usable;
    if (std::optional<Witness> witness = nonzero_at(graph, roots, point, coarse)) return witness;
    near = std::move(point);
  }
  if (usable == 0) place.fail("is not a finite number at any point tried near the start");
  return find_nonzero_far_from(near, data, graph, roots);
}

bool is_divergence_free(const Problem& problem) {
  const ProblemData& data = problem.data();
  Graph graph = data.graph;
  std::vector<NodeId> diagonal;
  for (const auto& [row, column, value] : jacobian(graph, data.field, 0, data.dimension())) {
    if (row == column) diagonal.push_back(value);
  }
  return !find_nonzero(data, graph, {graph.sum(diagonal)},
                       Entry::given(data.name, "the divergence", ""));
}

}  // namespace driftless::detail
