// The error is held to atol + rtol |y|, whatever the size and the sign of the solution.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool takes_both_tolerances(SolverSubject& subject) {
  return subject.takes(&SolveOptions::rtol) && subject.takes(&SolveOptions::atol);
}

TrialSummary try_scaling(Bench& bench) {
  const double span = std::min(bench.tight().span, 2.0);
  std::vector<Trial> trials;
  // The absolute tolerance goes down with a small solution, and is negligible for a large one.
  for (const double size : {1e-9, 1e9, -1.0}) {
    Trial& trial = trials.emplace_back(bench.trial(forced_pair({.size = size}), {0, span}));
    trial.options.atol = bench.tight().tolerance * std::min(std::abs(size), 1.0);
  }
  TrialSummary summary = bench.run_all(trials);
  if (summary.fault) return summary;

  // A built-in rtol may be near enough to the one asked for to pass, but it leaves the same digits.
  Trial large = trials.at(1);
  Attempt tight = bench.run(large);
  large.options.rtol = 100 * bench.tight().tolerance;
  if (!tight.fault && tight.error > 1 && bench.run(large).run.states == tight.run.states) {
    TrialFault& fault =
        tight.fault.emplace(fault_in(bench.solver(), trials.at(1), TrialFault::Kind::rtol_ignored));
    fault.time = span;
    fault.expected = large.problem.solution(span);
    fault.obtained = tight.run.states[0];
  }
  summary.add(tight);
  return summary;
}

}  // namespace

const Property& properties::scaling() {
  static const Property property =
      property_of({.name = "scaling",
                   .key = "scaling",
                   .run = try_scaling,
                   .place = "how rtol and atol enter the scale atol + rtol |y|",
                   .applies = takes_both_tolerances});
  return property;
}

}  // namespace driftless::detail
