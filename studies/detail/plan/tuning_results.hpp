#pragma once

#include <driftless/reports/results.hpp>
#include <driftless/tuning/detail/parameters/tune.hpp>

namespace driftless::detail {

/// The optima as a table, and the error over one or two parameters as a plot.
Results results_of(const TuningProblem& problem, const Tuning& tuning);

}  // namespace driftless::detail
