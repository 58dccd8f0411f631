#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>

#include <driftless/convergence/detail/long_run/timing.hpp>

namespace driftless::detail {

double best_time(Orbit& orbit, const Problem& problem, const TimeGrid& grid, Timer timer) {
  const auto now = [timer] {
    timespec time{};
    clock_gettime(timer == Timer::wall ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
  };
  // A short run is repeated until the repeats have taken long enough to meet a quiet moment.
  constexpr int fewest_runs = 3;
  constexpr int most_runs = 100;
  constexpr double enough_seconds = 0.05;
  double best = HUGE_VAL;
  double total = 0;
  for (int run = 0; run < fewest_runs || (run < most_runs && total < enough_seconds); ++run) {
    orbit.start(problem, grid.h);
    const auto start = now();
    static_cast<void>(orbit.advance(grid.steps));
    const double seconds = std::chrono::duration<double>(now() - start).count();
    best = std::min(best, seconds);
    total += seconds;
  }
  return best;
}

}  // namespace driftless::detail
