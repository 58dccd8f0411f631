// No step is longer than `max_step`, as far as the times of the calls show.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool takes_max_step(SolverSubject& subject) { return subject.takes(&SolveOptions::max_step); }

TrialSummary try_max_step(Bench& bench) {
  constexpr double longest = 0.07;
  // Some solvers stretch a step by up to this factor to reach the end.
  constexpr double stretch = 1.1;
  TrialSummary summary;
  for (const double end : {3.0, -3.0}) {
    if (end < 0 && !bench.solver().settings.steps_backward) continue;
    // With so small a rate, even the first step would be long.
    Trial trial = bench.exact_trial(constant_rate(1e-6), {0, end});
    trial.options.max_step = longest;
    Attempt attempt = bench.run(trial);
    if (const auto [time, gap] = widest_gap(attempt.run, 0, end);
        !attempt.fault && gap > stretch * longest) {
      attempt.fault = fault_in(bench.solver(), trial, TrialFault::Kind::long_step);
      attempt.fault->time = time;
      attempt.fault->size = gap;
    }
    // A solver that cannot run backwards at all has failed another trial.
    trial.options.max_step.reset();
    if (end < 0 && attempt.fault && bench.run(trial).fault) continue;
    if (!summary.add(attempt)) break;
  }
  return summary;
}

}  // namespace

const Property& properties::max_step() {
  static const Property property = property_of(
      {.name = "max_step",
       .key = "max_step",
       .run = try_max_step,
       .place = "where the step size is limited: for the first step too, and by its magnitude",
       .applies = takes_max_step});
  return property;
}

}  // namespace driftless::detail
