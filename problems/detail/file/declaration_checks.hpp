// Each check throws, at the place of the declaration, unless it holds.
#pragma once

#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

/// The field is finite at the start and is the sum of its parts, S is skew-symmetric, R is
/// symmetric positive semi-definite, and every invariant is one. `skew` is S.
void check_declarations(const ProblemData& data, const SparseMatrix& skew,
                        const ProblemPlaces& places);

/// `solution` satisfies the differential equation.
void check_solution(const ProblemData& data, const Entry& place);

/// How `solution` differs from the start, if it does.
std::optional<std::string> mismatch_at_start(const ProblemData& data);

}  // namespace driftless::detail
