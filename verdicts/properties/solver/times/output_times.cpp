// The state at each output time is as accurate as that at the end.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// An interpolant whose order is only a little too low falls behind slowly as the tolerance falls.
/// Empty if the solver does not reach that tolerance at the end either.
std::optional<Trial> at_a_tighter_tolerance(Bench& bench) {
  constexpr double tighter = 100;
  constexpr double shorter = 8;
  const double tolerance = bench.tight().tolerance / tighter;
  if (tolerance < noise_on_trees(bench.solver())) return std::nullopt;
  Trial trial = bench.trial(forced_pair(), {0, bench.tight().span / shorter});
  trial.options = {tolerance, tolerance};
  if (const Attempt plain = bench.run(trial); plain.fault || plain.error > trial.allowed / 10)
    return std::nullopt;
  trial.times = bench.times_between(0, trial.times.back(), 13);
  return trial;
}

TrialSummary try_output_times(Bench& bench) {
  const double span = bench.tight().span;
  // On y' = 1 the steps are long and interpolation is exact, so a state from another time stands
  // out.
  std::vector<Trial> trials{bench.exact_trial(constant_rate(), bench.times_between(0, 1, 1)),
                            bench.exact_trial(constant_rate(), bench.times_between(0, 1, 19)),
                            bench.trial(forced_pair(), bench.times_between(0, span, 97))};
  if (bench.solver().has_fixed_step()) {
    // In double, 0.3/0.1 is below 3, and ten times 0.1 adds up to less than 1.
    Trial& decimal = trials.emplace_back(bench.exact_trial(constant_rate(), {0, 0.3, 0.7, 1, 2.3}));
    decimal.options.step = 0.1;
  } else if (const std::optional<Trial> sharper = at_a_tighter_tolerance(bench)) {
    trials.push_back(*sharper);
  }
  TrialSummary summary = bench.run_all(trials);
  if (summary.fault) bench.distrust_outputs();
  return summary;
}

}  // namespace

const Property& properties::output_times() {
  static const Property property =
      property_of({.name = "output times",
                   .key = "output_times",
                   .run = try_output_times,
                   .place = "the interpolant, and how each output time is matched to its step",
                   .applies = SolverTrial::always});
  return property;
}

}  // namespace driftless::detail
