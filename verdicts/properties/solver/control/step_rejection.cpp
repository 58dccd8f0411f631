// A step whose error is too large is taken again, with a smaller step size.
#include <algorithm>
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// The solution stands still until `jump`, and then relaxes to another value.
Trial with_jump(Bench& bench, double jump, double end) {
  // An estimate sees only a part of the error of a step across a jump.
  constexpr double allowance_at_a_jump = 30;
  const auto solution = [jump](double t) { return t > jump ? 2 - std::exp(jump - t) : 1; };
  Trial trial = bench.trial(scalar_problem(unit_jump(jump) + " + 1 - y[0]", solution), {0, end});
  trial.allowed *= allowance_at_a_jump;
  return trial;
}

/// A method with no stage at the end of the step cannot see a jump that comes after its last stage.
/// Such a solver is still at fault if it calls the field there and never goes back in time.
bool could_have_seen_the_jump(Bench& bench, const SolveRun& across) {
  constexpr double near_the_end = 1e-3;
  const SolveRun smooth = bench.run(with_jump(bench, 2, 1)).run;
  const SolveRun late = bench.run(with_jump(bench, 1 - near_the_end, 1)).run;
  if (late.calls != smooth.calls || late.states != smooth.states) return true;
  return std::ranges::is_sorted(across.call_times) &&
         std::ranges::any_of(smooth.call_times, [](double t) { return t > 1 - near_the_end; });
}

TrialSummary try_step_rejection(Bench& bench) {
  constexpr double units_of_a_decay = 10;
  const double span = std::min(bench.tight().span, 2.0);
  // A first step that is a fixed fraction of this interval passes over the whole decay.
  std::vector<Trial> trials{Bench::trial(
      scalar_problem("-0.5*y[0]/(1 + t)", [](double t) { return 1 / std::sqrt(1 + t); }),
      bench.trusts_outputs() ? std::vector<double>{0, 3, 1e3} : std::vector<double>{0, 1e3},
      bench.affordable(units_of_a_decay), units_of_a_decay)};
  if (bench.solver().takes(&SolveOptions::first_step))
    trials.emplace_back(bench.trial(forced_pair(), {0, span})).options.first_step = span;
  TrialSummary summary = bench.run_all(trials);
  for (const double jump : {0.37, 0.81}) {
    if (summary.fault) break;
    const Attempt attempt = bench.run(with_jump(bench, jump, jump + span / 4));
    const bool is_wrong = attempt.fault && attempt.run.has_finished();
    if (!is_wrong || could_have_seen_the_jump(bench, attempt.run)) summary.add(attempt);
  }
  return summary;
}

}  // namespace

const Property& properties::step_rejection() {
  static const Property property =
      property_of({.name = "step rejection",
                   .key = "step_rejection",
                   .run = try_step_rejection,
                   .place = "the test that accepts a step, the first one too, and what is restored "
                            "when a step is rejected"});
  return property;
}

}  // namespace driftless::detail
