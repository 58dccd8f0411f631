#pragma once

#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

struct ReferenceSolution {
  /// One for each time asked for. Every component has the digits asked for, or is 0 if it is
  /// below 10^-digits of the largest one and cannot be told from zero.
  std::vector<std::vector<BigFloat>> states;
  /// The accuracy per step of the last pass. It exceeds the digits asked for by what the orbit
  /// loses.
  int working_digits = 0;
  long steps = 0;
};

/// The solution at `times`, in any order and on either side of the start, by a Taylor method that
/// is repeated in higher precision until two passes agree. Throws NumericalError if they never do,
/// or at a singularity.
ReferenceSolution solve_reference(const Problem& problem, const std::vector<Constant>& times,
                                  int digits, const Progress& progress = {});

}  // namespace driftless
