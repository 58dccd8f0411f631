// What the trials of a whole solver have shown, in words.
#pragma once

#include <driftless/convergence/detail/solver/solver_work.hpp>

namespace driftless::detail {

/// The call, as Python with NumPy takes it, and then what was expected and what was obtained.
std::string describe(const TrialFault& fault);

// These are short enough for a cell of a table.

std::string describe(const TrialSummary& summary);
std::string describe(const SolverWork& work);

}  // namespace driftless::detail
