// Over a tiny or an empty interval, a solver is right or gives up.
#include <algorithm>
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_short_intervals(Bench& bench) {
  std::vector<Trial> trials;
  for (const auto& [length, rate] : {std::pair{1e-7, 1e7}, {1e-11, 1e11}})
    trials.push_back(bench.exact_trial(constant_rate(rate), {0, length}));
  for (Trial& trial : trials) trial.may_give_up = true;
  TrialSummary summary = bench.run_all(trials);
  if (summary.fault) return summary;

  Trial empty = bench.exact_trial(constant_rate(1, 1), {1, 1});
  empty.may_give_up = true;
  const Attempt attempt = bench.run(empty);
  // A step size of 0/0 is rejected until the solver's own limit on steps is reached. That may lie
  // beyond any budget, so whether it gives up cannot be told.
  const bool is_undecided =
      attempt.run.outcome == SolveRun::Outcome::over_budget &&
      std::ranges::any_of(attempt.run.call_times, [](double t) { return std::isnan(t); });
  if (!is_undecided) summary.add(attempt);
  return summary;
}

}  // namespace

const Property& properties::short_intervals() {
  static const Property property = property_of(
      {.name = "short intervals",
       .key = "short_intervals",
       .run = try_short_intervals,
       .place = "the test that ends the loop over the steps, and the choice of the first step"});
  return property;
}

}  // namespace driftless::detail
