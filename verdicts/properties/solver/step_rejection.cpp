// A step whose error is too large is taken again, with a smaller step size.
#include <algorithm>
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// A method without a stage at the end of the step cannot see a jump that comes after its last.
bool calls_at_the_end(Bench& bench) {
  const std::vector<double> times =
      bench.run(bench.exact_trial(constant_rate(), {0, 1})).run.call_times;
  return std::ranges::any_of(times,
                             [&](double t) { return t > 1 - noise_on_trees(bench.solver()); });
}

bool can_be_made_to_reject(SolverSubject& subject) {
  return subject.is_adaptive() &&
         (subject.takes(&SolveOptions::first_step) || calls_at_the_end(subject.bench));
}

TrialSummary try_step_rejection(Bench& bench) {
  // An estimate can miss most of the error of a step across a jump: by this factor for DOP853.
  constexpr double allowance_at_a_jump = 30;
  const double span = std::min(bench.tight().span, 2.0);
  std::vector<Trial> trials;
  if (bench.solver().takes(&SolveOptions::first_step))
    trials.emplace_back(bench.trial(forced_pair(), {0, span})).options.first_step = span;
  if (calls_at_the_end(bench)) {
    for (const double jump : {0.37, 0.81}) {
      const auto solution = [jump](double t) { return t > jump ? -std::expm1(jump - t) : 0; };
      Trial& trial = trials.emplace_back(
          bench.trial(scalar_problem(unit_jump(jump) + " - y[0]", solution), {0, jump + span / 4}));
      trial.allowed *= allowance_at_a_jump;
    }
  }
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::step_rejection() {
  static const Property property = property_of(
      {.name = "step rejection",
       .key = "step_rejection",
       .run = try_step_rejection,
       .place = "the test that accepts a step, and what is restored when it is rejected",
       .applies = can_be_made_to_reject});
  return property;
}

}  // namespace driftless::detail
