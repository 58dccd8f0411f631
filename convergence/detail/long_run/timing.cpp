#include <algorithm>
#include <chrono>
#include <cmath>

#include <driftless/convergence/detail/long_run/timing.hpp>

namespace driftless::detail {

double best_time(Orbit& orbit, const Problem& problem, const TimeGrid& grid) {
  using Clock = std::chrono::steady_clock;
  // A short run is repeated until the repeats have taken long enough to meet a quiet moment.
  constexpr int fewest_runs = 3;
  constexpr int most_runs = 100;
  constexpr double enough_seconds = 0.05;
  double best = HUGE_VAL;
  double total = 0;
  for (int run = 0; run < fewest_runs || (run < most_runs && total < enough_seconds); ++run) {
    orbit.start(problem, grid.h);
    const auto start = Clock::now();
    static_cast<void>(orbit.advance(grid.steps));
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    best = std::min(best, seconds);
    total += seconds;
  }
  return best;
}

}  // namespace driftless::detail
