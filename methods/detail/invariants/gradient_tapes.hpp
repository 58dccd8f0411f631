#pragma once

#include <cstdint>

#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

enum class Gradient : std::uint8_t { avf, gonzalez, itoh_abe, sym_itoh_abe, furihata, chain_rule };
const std::vector<std::string>& gradient_names();

// These are tapes of two points. Their inputs are x, t, then y, t'.

/// For every gradient but avf, which is an integral.
TapePointer discrete_gradient_tape(const Problem& problem, Gradient gradient);
/// Its Jacobian D in the second argument, and Q = (D^T - D)/2.
TapePointer discrete_gradient_jacobian_tape(const Problem& problem, Gradient gradient);
TapePointer q_tape(const Problem& problem, Gradient gradient);

// These two give a matrix with a row for each invariant psi, such that its change is that row times
// (y - x, t' - t).

/// The variables move one by one, in the order of their `rank` or else in all orders.
TapePointer coordinate_differences_tape(const Problem& problem,
                                        const std::vector<std::size_t>& rank, bool in_all_orders);
/// The differences follow the formulas of the `chosen` invariants.
TapePointer chain_rule_differences_tape(const Problem& problem,
                                        const std::vector<std::size_t>& chosen);

}  // namespace driftless::detail
