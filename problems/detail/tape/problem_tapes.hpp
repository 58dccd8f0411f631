#pragma once

#include <memory>

#include <driftless/problems/detail/graph/calculus.hpp>
#include <driftless/problems/detail/tape/tape.hpp>
#include <driftless/problems/problem.hpp>

/// What steppers evaluate of a problem. The inputs are the state, then the time. "Energy" is H,
/// or else the first invariant.
namespace driftless::detail {

using TapePointer = std::shared_ptr<const Tape>;

Tape matrix_tape(const Graph& graph, const SparseMatrix& matrix, std::size_t variables);

TapePointer field_tape(const Problem& problem);
TapePointer field_jacobian_tape(const Problem& problem);
/// With a last column for time.
TapePointer field_jacobian_with_time_tape(const Problem& problem);
/// The derivative of that matrix along a direction, whose components are further inputs.
TapePointer field_second_derivative_tape(const Problem& problem);
TapePointer field_time_derivative_tape(const Problem& problem);
/// The invariants, and then the H of a dissipative problem. The next two tapes are of these.
std::vector<NodeId> watched_nodes(const ProblemData& data);
TapePointer invariants_tape(const Problem& problem);
/// With a last column for time.
TapePointer invariant_gradients_tape(const Problem& problem);
bool has_energy(const Problem& problem);
TapePointer energy_tape(const Problem& problem);
TapePointer energy_gradient_tape(const Problem& problem);
TapePointer energy_hessian_tape(const Problem& problem);
/// S - R as declared, or else (f g^T - g f^T)/|g|^2 with g the gradient (Norton and Quispel, (4)).
TapePointer structure_tape(const Problem& problem);

/// Degrees, of those that are polynomials.
std::optional<std::size_t> field_degree(const Problem& problem);
std::optional<std::size_t> energy_degree(const Problem& problem);
std::optional<std::size_t> gradient_degree(const Problem& problem);

/// Throws InputError unless `what` has an entry for each variable of the problem.
void require_dimension(const Problem& problem, std::size_t size, const char* what);

}  // namespace driftless::detail
