#include <fmt/format.h>

#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {
namespace {

std::vector<NodeId> energy_gradient(const ProblemData& data, Graph& graph) {
  return dense(graph, gradient(graph, data.energy()->node), data.dimension());
}

SparseMatrix default_structure(const ProblemData& data, Graph& graph) {
  const std::vector<NodeId> g = energy_gradient(data, graph);
  const NodeId square = dot(graph, g, g);
  std::vector<NodeId> scaled;
  scaled.reserve(g.size());
  for (const NodeId component : g) scaled.push_back(graph.quotient_or_zero(component, square));
  SparseMatrix matrix;
  for (std::size_t i = 0; i < g.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const NodeId value = graph.subtract(graph.multiply(data.field[i], scaled[j]),
                                          graph.multiply(data.field[j], scaled[i]));
      matrix.push_back({i, j, value});
      matrix.push_back({j, i, graph.negate(value)});
    }
  }
  return matrix;
}

template <class Roots>
TapePointer vector_tape(const Problem& problem, const std::string& key, Roots roots) {
  return problem.data().tape(
      key, [&](Graph& graph) { return Tape(graph, roots(graph), problem.dimension() + 1); });
}

template <class Roots>
TapePointer jacobian_tape(const Problem& problem, const std::string& key, Roots roots) {
  const std::size_t n = problem.dimension();
  return problem.data().tape(key, [&](Graph& graph) {
    return matrix_tape(graph, jacobian(graph, roots(graph), 0, n), n + 1);
  });
}

}  // namespace

std::vector<NodeId> watched_nodes(const ProblemData& data) {
  std::vector<NodeId> nodes;
  nodes.reserve(data.invariants.size());
  for (const Invariant& invariant : data.invariants) nodes.push_back(invariant.node);
  if (data.is_dissipative()) nodes.push_back(data.energy()->node);
  return nodes;
}

Tape matrix_tape(const Graph& graph, const SparseMatrix& matrix, std::size_t variables) {
  Tape tape(graph, values_of(matrix), variables);
  for (const MatrixEntry& entry : matrix) tape.pattern.emplace_back(entry.row, entry.column);
  return tape;
}

TapePointer field_tape(const Problem& problem) {
  return vector_tape(problem, "f", [&](Graph&) { return problem.data().field; });
}

TapePointer field_jacobian_tape(const Problem& problem) {
  return jacobian_tape(problem, "Df", [&](Graph&) { return problem.data().field; });
}

TapePointer field_jacobian_with_time_tape(const Problem& problem) {
  const std::size_t count = problem.dimension() + 1;
  return problem.data().tape("Df with time", [&](Graph& graph) {
    return matrix_tape(graph, jacobian(graph, problem.data().field, 0, count), count);
  });
}

TapePointer field_second_derivative_tape(const Problem& problem) {
  const std::size_t count = problem.dimension() + 1;
  return problem.data().tape("D2f", [&](Graph& graph) {
    std::vector<NodeId> along(problem.dimension(), graph.constant(0));
    for (const auto& [row, column, value] : jacobian(graph, problem.data().field, 0, count))
      along[row] = graph.add(along[row], graph.multiply(value, graph.variable(count + column)));
    return matrix_tape(graph, jacobian(graph, along, 0, count), 2 * count);
  });
}

TapePointer invariants_tape(const Problem& problem) {
  return vector_tape(problem, "psi", [&](Graph&) { return watched_nodes(problem.data()); });
}

TapePointer invariant_gradients_tape(const Problem& problem) {
  const std::size_t count = problem.dimension() + 1;
  return problem.data().tape("Dpsi", [&](Graph& graph) {
    return matrix_tape(graph, jacobian(graph, watched_nodes(problem.data()), 0, count), count);
  });
}

TapePointer energy_tape(const Problem& problem) {
  return vector_tape(problem, "H",
                     [&](Graph&) { return std::vector{problem.data().energy()->node}; });
}

TapePointer energy_gradient_tape(const Problem& problem) {
  return vector_tape(problem, "DH", [&](Graph& g) { return energy_gradient(problem.data(), g); });
}

TapePointer energy_hessian_tape(const Problem& problem) {
  return jacobian_tape(problem, "D2H",
                       [&](Graph& g) { return energy_gradient(problem.data(), g); });
}

TapePointer structure_tape(const Problem& problem) {
  const ProblemData& data = problem.data();
  return data.tape("S", [&](Graph& graph) {
    return matrix_tape(graph, data.hamiltonian ? data.structure : default_structure(data, graph),
                       data.dimension() + 1);
  });
}

std::optional<std::size_t> field_degree(const Problem& problem) {
  return problem.data().field_degree;
}

std::optional<std::size_t> gradient_degree(const Problem& problem) {
  const auto degree = energy_degree(problem);
  return degree && *degree > 0 ? *degree - 1 : degree;
}

std::optional<std::size_t> energy_degree(const Problem& problem) {
  return polynomial_degree(problem.data().graph, {&problem.data().energy()->node, 1});
}

TapePointer field_time_derivative_tape(const Problem& problem) {
  return vector_tape(problem, "df/dt", [&](Graph& graph) {
    std::vector<NodeId> slopes(problem.dimension(), graph.constant(0));
    for (const MatrixEntry& entry : jacobian(graph, problem.data().field, problem.dimension(), 1))
      slopes[entry.row] = entry.value;
    return slopes;
  });
}

bool has_energy(const Problem& problem) { return problem.data().energy() != nullptr; }

void require_dimension(const Problem& problem, std::size_t size, const char* what) {
  if (size == problem.dimension()) return;
  throw InputError(fmt::format("{} has {} entries, but {} has {} variables", what, size,
                               problem.name(), problem.dimension()));
}

}  // namespace driftless::detail
