#pragma once

#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

struct ReferenceSolution {
  /// One for each time asked for. Every component has the digits asked for, or is 0.
  std::vector<std::vector<BigFloat>> states;
  /// The accuracy per step of the last pass. It exceeds the digits asked for by what the orbit
  /// loses.
  int working_digits = 0;
  long steps = 0;
  /// For each component that is given as 0 since it cannot be told from zero, a bound on its size.
  /// The entry is 0 for all others, and for one that is exactly zero.
  std::vector<std::vector<long double>> zero_within = {};
};

/// The solution at `times`, in any order and on either side of the start, by a Taylor method that
/// is repeated in higher precision until two passes agree. A problem's own `solution` takes the
/// place of that method. Throws NumericalError if the passes never agree, or at a singularity.
ReferenceSolution solve_reference(const Problem& problem, const std::vector<Constant>& times,
                                  int digits, const Progress& progress = {});

}  // namespace driftless
