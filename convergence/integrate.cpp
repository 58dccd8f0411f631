#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <driftless/convergence/integrate.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

TimeGrid TimeGrid::of_steps(const Constant& h, long steps) {
  if (h.is_zero()) throw InputError("the step size must not be 0");
  if (steps < 0 || steps > detail::limits::steps) {
    throw InputError(
        fmt::format("the number of steps must be from 0 to {}", detail::limits::steps));
  }
  return {h, steps, std::nullopt};
}

TimeGrid TimeGrid::until(const Constant& t_start, const Constant& t_end, const Constant& h) {
  TimeGrid grid = of_steps(h, 0);
  const Constant ratio = (t_end - t_start) / h;
  if (ratio.is_zero()) return grid;
  if (ratio.sign() < 0) {
    throw InputError(fmt::format("steps of h = {} lead away from the end time {}; change its sign",
                                 h.text(), t_end.text()));
  }
  const long double count =
      std::ceil((ratio - fraction(1, 1'000'000'000)).approximate(64).to_long_double());
  grid = of_steps(h, std::lround(std::clamp<long double>(count, 1, 2 * detail::limits::steps)));
  if (!(ratio - grid.steps).is_zero()) grid.last_step = (ratio - (grid.steps - 1)) * h;
  return grid;
}

void detail::require_whole_steps(const TimeGrid& grid) {
  if (!grid.last_step) return;
  // A step size and an end time that were computed in double miss each other by this much.
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * static_cast<double>(grid.steps);
  if (std::abs((*grid.last_step / grid.h - 1).to_double()) <= rounding) return;
  throw InputError(
      fmt::format("a method with memory cannot take a shorter last step, and h = {} does not "
                  "divide the interval; give a number of steps, or another h",
                  grid.h.text()));
}

Constant detail::time_after(const Problem& problem, const TimeGrid& grid, long steps) {
  const bool is_short = steps == grid.steps && grid.last_step;
  return problem.t_start() + (is_short ? (steps - 1) * grid.h + *grid.last_step : steps * grid.h);
}

StepResult integrate(Orbit& orbit, const Problem& problem, const TimeGrid& grid,
                     const std::function<void()>& observe, const Progress& progress) {
  const auto take = [&](long steps) {
    if (!observe) return orbit.advance(steps);
    for (long n = 0; n < steps; ++n) {
      if (const StepResult result = orbit.advance(1); !result) return result;
      observe();
    }
    return StepResult{};
  };
  return detail::integrate_by(orbit, problem, grid, take, progress);
}

StepResult detail::integrate_by(Orbit& orbit, const Problem& problem, const TimeGrid& grid,
                                const std::function<StepResult(long steps)>& take,
                                const Progress& progress) {
  using Clock = std::chrono::steady_clock;
  const bool has_memory = orbit.history() != nullptr && orbit.history()->has_memory();
  if (has_memory) detail::require_whole_steps(grid);
  orbit.start(problem, grid.h);
  const long whole = grid.steps - (grid.last_step && !has_memory ? 1 : 0);
  for (long batch = 1; orbit.steps_taken() < whole;) {
    const auto before = Clock::now();
    if (const StepResult result = take(std::min(batch, whole - orbit.steps_taken())); !result) {
      return result;
    }
    if (Clock::now() - before < std::chrono::milliseconds(20)) batch *= 2;
    if (progress)
      progress(static_cast<double>(orbit.steps_taken()) / static_cast<double>(grid.steps));
  }
  if (!grid.last_step || has_memory) return {};
  const long bits = orbit.precision().bits;
  orbit.resize_step((problem.t_start() + whole * grid.h).approximate(bits),
                    grid.last_step->approximate(bits));
  return take(1);
}

}  // namespace driftless
