#pragma once

#include <driftless/verdicts/detail/backward/modified.hpp>

namespace driftless::detail {

/// The terms of a modified problem as text, by powers of h.
struct ModifiedFormulas {
  std::vector<std::vector<std::string>> field;
  std::vector<std::string> hamiltonian;
  /// The names that they use beside the variables.
  std::vector<std::pair<std::string, std::string>> definitions;
};

/// Numbers that are not rational get `digits` digits at most.
ModifiedFormulas formulas_of(const ModifiedProblem& modified, int digits);

/// The values at the problem's start: fractions if all is rational, and else decimals.
ModifiedFormulas values_at_start(const ModifiedProblem& modified);

/// A problem file with the parameter h. It has a `hamiltonian` if every term is Hamiltonian.
std::string modified_problem_file(const ModifiedProblem& modified, const std::string& method,
                                  const Constant& h);

}  // namespace driftless::detail
