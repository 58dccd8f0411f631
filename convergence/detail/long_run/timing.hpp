#pragma once

#include <driftless/convergence/integrate.hpp>

namespace driftless::detail {

enum class Timer : std::uint8_t {
  /// That of all threads of this process, to which other programs on the machine add nothing.
  processor,
  /// This counts the work of another process too, and shows what threads gain.
  wall,
};

/// The shortest time of some repeated runs, in seconds and without their set-up.
double best_time(Orbit& orbit, const Problem& problem, const TimeGrid& grid, Timer timer);

}  // namespace driftless::detail
