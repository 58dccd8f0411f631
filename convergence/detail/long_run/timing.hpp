#pragma once

#include <driftless/convergence/integrate.hpp>

namespace driftless::detail {

/// The shortest time of some repeated runs, in seconds and without their set-up.
double best_time(Orbit& orbit, const Problem& problem, const TimeGrid& grid);

}  // namespace driftless::detail
