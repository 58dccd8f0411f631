#pragma once

#include <functional>
#include <optional>

#include <driftless/methods/orbit.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless {

/// Steps of one size, of which the last may differ.
struct TimeGrid {
  Constant h;
  long steps = 0;
  std::optional<Constant> last_step;

  static TimeGrid of_steps(const Constant& h, long steps);

  /// Whole steps, then a shorter one that ends at `t_end`. A remainder below 1e-9 h joins the step
  /// before it. Throws InputError if h points away from `t_end`.
  static TimeGrid until(const Constant& t_start, const Constant& t_end, const Constant& h);
};

namespace detail {
/// For a method with memory. Throws InputError if the last step is shorter than the others.
void require_whole_steps(const TimeGrid& grid);

/// The time after `steps` steps of the grid.
Constant time_after(const Problem& problem, const TimeGrid& grid, long steps);

/// integrate(), where `take` advances the orbit by the steps that it is given.
StepResult integrate_by(Orbit& orbit, const Problem& problem, const TimeGrid& grid,
                        const std::function<StepResult(long steps)>& take,
                        const Progress& progress);
}  // namespace detail

/// Starts `orbit` at the problem's start and takes the steps. `observe`, if given, is called after
/// each. A failure leaves the last good state in `orbit`.
StepResult integrate(Orbit& orbit, const Problem& problem, const TimeGrid& grid,
                     const std::function<void()>& observe = {}, const Progress& progress = {});

}  // namespace driftless
