// A solver returns no finite state beyond a pole of the solution.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_singularity(Bench& bench) {
  // The step size falls through 16 decades on the way to the pole, each as dear as this much time.
  constexpr double units = 16 * 2.5;
  // A method that is exact here, as Kahan's is, may pass the pole and go on with the same formula.
  Trial trial = Bench::trial(scalar_problem("y[0]**2", [](double t) { return 1 / (1 - t); }),
                             {0, 2}, bench.affordable(units), units);
  trial.may_give_up = true;
  Attempt attempt = bench.run(trial);
  // Some solvers let y grow while t stands still. The field overflows in the end, so it is enough
  // that they give up then.
  if (attempt.run.would_give_up_on_overflow) attempt.fault.reset();
  // No caller takes an infinite state or NaN for a value of the solution.
  if (attempt.run.has_finished() && !std::isfinite(attempt.run.states[0][0])) {
    attempt = {{SolveRun::Outcome::gave_up}};
  }
  if (std::optional<TrialFault>& fault = attempt.fault) {
    if (fault->kind == TrialFault::Kind::wrong_state) fault->kind = TrialFault::Kind::no_solution;
    fault->expected.clear();
  }
  TrialSummary summary;
  summary.add(attempt);
  return summary;
}

}  // namespace

const Property& properties::singularity() {
  static const Property property =
      property_of({.name = "singularity",
                   .key = "singularity",
                   .run = try_singularity,
                   .place = "what happens when the step size underflows or the state overflows: "
                            "the caller must be told"});
  return property;
}

}  // namespace driftless::detail
