#pragma once

#include <vector>

#include <driftless/problems/problem.hpp>

namespace driftless::detail {

bool has_solution(const Problem& problem);

/// The problem's own `solution` at t, evaluated in the precision of t. Throws NumericalError where
/// it is not finite.
std::vector<BigFloat> solution_at(const Problem& problem, const BigFloat& t);

/// Throws NumericalError if the formulas pass a pole between the start and `end`, since the
/// solution ends there though they go on.
void require_solution_until(const Problem& problem, const Constant& end);

}  // namespace driftless::detail
