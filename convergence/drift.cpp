#include <algorithm>
#include <array>
#include <cmath>

#include <driftless/convergence/detail/growth.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

std::string to_string(Growth growth) {
  constexpr std::array names{"rounding-level", "bounded",     "random-walk",
                             "linear",         "superlinear", "inconclusive"};
  return names.at(static_cast<std::size_t>(growth));
}

Drift measure_drift(const Scheme& scheme, const Problem& problem, const TimeGrid& grid,
                    Precision precision, const Progress& progress) {
  const auto orbit = scheme.orbit(problem, precision);
  const std::vector<std::string> names = problem.invariants();
  if (names.empty())
    throw InputError(problem.name() + " declares no invariant whose drift to follow");
  const long window_count = std::min(grid.steps, 256L);
  std::vector<std::vector<detail::Window>> windows(names.size());
  std::vector<detail::Window> open(names.size());
  std::vector<long double> errors(names.size());
  std::vector<long double> scales(names.size());
  Drift drift;
  const auto close_windows = [&] {
    drift.times.push_back(orbit->time().to_double());
    for (std::size_t k = 0; k < names.size(); ++k) windows[k].push_back(std::exchange(open[k], {}));
  };
  const auto observe = [&] {
    orbit->invariant_errors(errors);
    for (std::size_t k = 0; k < names.size(); ++k) open[k].add(errors[k]);
    const bool closes = ++drift.steps * window_count >= (std::ssize(drift.times) + 1) * grid.steps;
    if (closes || drift.steps == 1) {
      orbit->invariant_scales(errors);
      for (std::size_t k = 0; k < names.size(); ++k) scales[k] = std::max(scales[k], errors[k]);
    }
    if (closes) close_windows();
  };
  const StepResult result = integrate(*orbit, problem, grid, observe, progress);
  if (!result) drift.failure = orbit->describe(result);
  if (open.front().count > 0) close_windows();

  for (std::size_t k = 0; k < names.size(); ++k) {
    InvariantDrift& invariant = drift.invariants.emplace_back();
    invariant.name = names[k];
    for (const detail::Window& window : windows[k]) {
      invariant.envelope.push_back(window.largest());
      invariant.max_error = std::max(invariant.max_error, window.largest());
    }
    const long double unit = precision.epsilon() * scales[k];
    // Brouwer's law: unbiased rounding errors add up as the root of the number of steps.
    invariant.rounding_bound = unit * (16 + 4 * std::sqrt(static_cast<long double>(drift.steps)));
    invariant.growth = detail::classify_growth(windows[k], 16 * unit, invariant.rounding_bound);
  }
  return drift;
}

}  // namespace driftless
