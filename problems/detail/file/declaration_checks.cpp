#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/file/distant_points.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

constexpr long coarse_bits = 256;
constexpr long fine_bits = 512;
/// The most bits that a constant has ready, since it was evaluated when it was read.
constexpr long start_bits = 224;

std::vector<BigFloat> starting_point(const ProblemData& data, long bits) {
  std::vector<BigFloat> point;
  point.reserve(data.dimension() + 1);
  for (const Constant& value : data.start) point.push_back(value.approximate(bits));
  point.push_back(data.t_start.approximate(bits));
  return point;
}

struct Witness {
  std::size_t index;
  long double value;
  std::string where = "near the start";
};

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

/// One of `roots` that does not vanish near the start, or where its switches act.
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

void check_start(const ProblemData& data, const Entry& place) {
  const std::vector<BigFloat> start = starting_point(data, start_bits);
  const std::vector<BigFloat> field = interpret(data.graph, data.field, start, coarse_bits);
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (!field[i].is_finite()) {
      place.fail(fmt::format("d{}/dt is not a finite number at the start", data.variables[i]));
    }
  }
  for (const Invariant& invariant : data.invariants) {
    if (!interpret(data.graph, {&invariant.node, 1}, start, coarse_bits).front().is_finite()) {
      invariant.place.fail("is not a finite number at the start");
    }
  }
}

void check_skew(const ProblemData& data, Graph& graph, const Entry& place) {
  std::map<std::pair<std::size_t, std::size_t>, NodeId> sums;
  for (const MatrixEntry& entry : data.structure) {
    const auto [found, is_new] =
        sums.try_emplace(std::minmax(entry.row, entry.column), entry.value);
    if (!is_new || entry.row == entry.column) found->second = graph.add(found->second, entry.value);
  }
  std::vector<NodeId> roots;
  roots.reserve(sums.size());
  for (const auto& [where, sum] : sums) roots.push_back(sum);
  if (const auto witness = find_nonzero(data, graph, roots, place)) {
    const auto [i, j] = std::next(sums.begin(), static_cast<long>(witness->index))->first;
    place.fail(fmt::format("S is not skew-symmetric: S[{0}][{1}] + S[{1}][{0}] is {2} {3}", i + 1,
                           j + 1, scientific(witness->value), witness->where));
  }
}

void check_parts(const ProblemData& data, Graph& graph, const Entry& place) {
  if (data.parts.empty()) return;
  std::vector<NodeId> roots;
  roots.reserve(data.dimension());
  for (std::size_t i = 0; i < data.dimension(); ++i)
    roots.push_back(graph.subtract(graph.add(data.parts[0][i], data.parts[1][i]), data.field[i]));
  if (const auto witness = find_nonzero(data, graph, roots, place)) {
    place.fail(
        fmt::format("the parts do not add up to the field: {}, their sum misses d{}/dt by {}",
                    witness->where, data.variables[witness->index], scientific(witness->value)));
  }
}

void check_invariant(const ProblemData& data, Graph& graph, const Invariant& invariant) {
  std::vector<NodeId> terms;
  for (const auto& [variable, slope] : gradient(graph, invariant.node)) {
    const bool is_time = variable == data.dimension();
    terms.push_back(is_time ? slope : graph.multiply(slope, data.field[variable]));
  }
  if (const auto witness = find_nonzero(data, graph, {graph.sum(terms)}, invariant.place)) {
    invariant.place.fail(fmt::format("{0} is not an invariant: d{0}/dt is {1} {2}", invariant.name,
                                     scientific(witness->value), witness->where));
  }
}

}  // namespace

void check_declarations(const ProblemData& data, const ProblemPlaces& places) {
  check_start(data, places.start);
  Graph graph = data.graph;
  check_skew(data, graph, places.structure);
  check_parts(data, graph, places.parts);
  for (const Invariant& invariant : data.invariants) {
    if (invariant.node != data.hamiltonian) check_invariant(data, graph, invariant);
  }
}

}  // namespace driftless::detail
