// A step on which the field is NaN is rejected, or the solver gives up.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// So long a first step makes y negative.
Attempt overshoot(Bench& bench) {
  constexpr double units = 10;
  const auto decay = [](double t) { return 4 / ((2 + t) * (2 + t)); };
  Trial trial =
      Bench::trial(scalar_problem("-y[0]**1.5", decay), {0, units}, bench.affordable(units), units);
  trial.options.first_step = units / 2;
  trial.may_give_up = true;
  return bench.run(trial);
}

/// A solver that takes no `first_step` may never get there.
bool meets_nan(SolverSubject& subject) {
  return subject.is_adaptive() && overshoot(subject.bench).run.has_met_nan;
}

TrialSummary try_nan_in_field(Bench& bench) {
  TrialSummary summary;
  summary.add(overshoot(bench));
  return summary;
}

}  // namespace

const Property& properties::nan_in_field() {
  static const Property property =
      property_of({.name = "NaN in the field",
                   .key = "nan_in_field",
                   .run = try_nan_in_field,
                   .place = "the norm of the error estimate and the test that accepts a step: "
                            "`max` and `>` lose a NaN",
                   .applies = meets_nan});
  return property;
}

}  // namespace driftless::detail
