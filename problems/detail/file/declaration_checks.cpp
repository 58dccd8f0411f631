#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/linear/definiteness.hpp>
#include <driftless/problems/detail/file/declaration_checks.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/file/rough_orbit.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>

namespace driftless::detail {
namespace {

/// The most bits that a constant has ready, since it was evaluated when it was read.
constexpr long start_bits = 224;

void check_start(const ProblemData& data, const Entry& place) {
  const std::vector<BigFloat> start = starting_point(data, start_bits);
  const std::vector<BigFloat> field = interpret(data.graph, data.field, start, start_bits);
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (!field[i].is_finite()) {
      place.fail(fmt::format("d{}/dt is not a finite number at the start", data.variables[i]));
    }
  }
  for (const Invariant& invariant : data.invariants) {
    if (!interpret(data.graph, {&invariant.node, 1}, start, start_bits).front().is_finite()) {
      invariant.place.fail("is not a finite number at the start");
    }
  }
}

/// Checks that M + sign M^T vanishes.
void check_symmetry(const ProblemData& data, Graph& graph, const SparseMatrix& matrix, int sign,
                    const Entry& place) {
  std::map<std::pair<std::size_t, std::size_t>, NodeId> sums;
  for (const auto& [row, column, value] : matrix) {
    NodeId& sum = sums.try_emplace(std::minmax(row, column), graph.constant(0)).first->second;
    sum = graph.add(sum, graph.scale((row <= column ? 1 : 0) + (row >= column ? sign : 0), value));
  }
  std::vector<NodeId> roots;
  roots.reserve(sums.size());
  for (const auto& [where, sum] : sums) roots.push_back(sum);
  if (const auto witness = find_nonzero(data, graph, roots, place)) {
    const auto [i, j] = std::next(sums.begin(), static_cast<long>(witness->index))->first;
    place.fail(fmt::format("{0} is not {1}symmetric: {0}[{2}][{3}] {4} {0}[{3}][{2}] is {5} {6}",
                           sign > 0 ? 'S' : 'R', sign > 0 ? "skew-" : "", i + 1, j + 1,
                           sign > 0 ? '+' : '-', scientific(witness->value), witness->where));
  }
}

/// An R that varies, such as the mobility 1 - u^2, need be semi-definite only where the orbit goes.
void check_definiteness(const ProblemData& data, const Entry& place) {
  // Relative to the diagonal, this is above the rounding errors of a factorisation in double.
  constexpr double rounding = 1e-12;
  // A rough orbit may overshoot a boundary on which R is singular by its own error.
  constexpr double overshoot = 1e-2;
  const std::vector<NodeId> roots = values_of(data.dissipation);
  const bool is_constant = variables_in(data.graph, roots).empty();
  double largest = 0;
  const auto check_at = [&](const Coordinates& point, bool is_start) {
    const std::vector<BigFloat> values = interpret(data.graph, roots, point, start_bits);
    std::vector<SymmetricEntry> entries;
    for (std::size_t e = 0; e < values.size(); ++e) {
      entries.push_back(
          {data.dissipation[e].row, data.dissipation[e].column, values[e].to_double()});
      largest = std::max(largest, std::abs(entries.back().value));
    }
    const std::optional<double> eigenvalue = negative_eigenvalue(
        data.dimension(), entries, rounding, is_start ? 0 : overshoot * largest);
    if (!eigenvalue) return true;
    const std::string where =
        is_start ? " at the start" : " on the orbit, near t = " + point.back().text(3);
    place.fail(fmt::format("R is not positive semi-definite: it has the eigenvalue {:.3g}{}",
                           *eigenvalue, is_constant ? "" : where));
  };
  check_at(starting_point(data, start_bits), true);
  if (!is_constant)
    follow_roughly(data, 10 * roots.size() + Subgraph(data.graph, roots).size(),
                   [&](const Coordinates& point) { return check_at(point, false); });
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

void check_declarations(const ProblemData& data, const SparseMatrix& skew,
                        const ProblemPlaces& places) {
  check_start(data, places.start);
  Graph graph = data.graph;
  check_symmetry(data, graph, skew, 1, places.structure);
  if (data.is_dissipative()) {
    check_symmetry(data, graph, data.dissipation, -1, places.dissipation);
    check_definiteness(data, places.dissipation);
  }
  check_parts(data, graph, places.parts);
  for (const Invariant& invariant : data.invariants) {
    if (invariant.node != data.hamiltonian || data.is_dissipative())
      check_invariant(data, graph, invariant);
  }
}

void check_solution(const ProblemData& data, const Entry& place) {
  Graph graph = data.graph;
  const std::size_t time = data.dimension();
  std::vector<NodeId> residuals = place.locate([&] {
    return substitute(graph, data.field, [&](std::size_t variable) {
      return variable == time ? graph.variable(time) : data.solution[variable];
    });
  });
  for (const MatrixEntry& slope : jacobian(graph, data.solution, time, 1))
    residuals[slope.row] = graph.subtract(residuals[slope.row], slope.value);
  if (const auto witness = find_nonzero(data, graph, residuals, place)) {
    place.fail(
        fmt::format("this does not solve the equation: {}, its d{}/dt differs from the field by {}",
                    witness->where, data.variables[witness->index], scientific(-witness->value)));
  }
}

std::optional<std::string> mismatch_at_start(const ProblemData& data) {
  Graph graph = data.graph;
  const std::vector<BigFloat> values =
      interpret(graph, data.solution, starting_point(data, start_bits), start_bits);
  const auto sentence = [&](std::size_t i) {
    return fmt::format("at t = {} it gives {} = {}, but the start is {}", data.t_start.text(),
                       data.variables[i], values[i].text(17), data.start[i].text());
  };
  std::vector<NodeId> differences;
  for (std::size_t i = 0; i < data.dimension(); ++i) {
    if (!values[i].is_finite()) return sentence(i);
    differences.push_back(graph.subtract(data.solution[i], graph.variable(i)));
  }
  const std::optional<Witness> witness = find_nonzero_at_start(data, graph, differences);
  return witness ? std::optional(sentence(witness->index)) : std::nullopt;
}

}  // namespace driftless::detail
