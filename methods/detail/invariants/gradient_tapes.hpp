#pragma once

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

/// Tapes of two points. Their inputs are x, t, then y, t'.
namespace driftless::detail {

/// For every gradient but avf, which is an integral.
TapePointer discrete_gradient_tape(const Problem& problem, Gradient gradient);
/// Its Jacobian D in the second argument, and Q = (D^T - D)/2.
TapePointer discrete_gradient_jacobian_tape(const Problem& problem, Gradient gradient);
TapePointer q_tape(const Problem& problem, Gradient gradient);

/// A matrix with a row for each invariant psi, such that its change is that row times
/// (y - x, t' - t).
TapePointer multiplier_tape(const Problem& problem, const Multiplier& method);
TapePointer multiplier_tape(const Problem& problem, const Projection& method);

}  // namespace driftless::detail
