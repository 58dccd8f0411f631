// The first step has the size `first_step`: some stage time within it scales with that.
#include <algorithm>
#include <array>
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool takes_first_step(SolverSubject& subject) { return subject.takes(&SolveOptions::first_step); }

TrialSummary try_first_step(Bench& bench) {
  constexpr std::array sizes{0.013, 0.0351};
  // The first stage of a method lies at this fraction of the step, or later.
  constexpr double earliest = 0.01;
  const double noise = 10 * noise_on_trees(bench.solver());
  TrialSummary summary;
  Trial trial = bench.exact_trial(constant_rate(), {0, 1});
  std::array<std::vector<double>, 2> fractions;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    trial.options.first_step = sizes.at(k);
    const Attempt attempt = bench.run(trial);
    if (!summary.add(attempt)) return summary;
    for (const double time : attempt.run.call_times) {
      if (const double fraction = time / sizes.at(k); earliest < fraction && fraction < 1 + noise)
        fractions.at(k).push_back(fraction);
    }
  }
  const auto are_equal = [&](double a, double b) { return std::abs(a - b) < noise; };
  if (std::ranges::find_first_of(fractions[0], fractions[1], are_equal) == fractions[0].end())
    summary.fault = fault_in(bench.solver(), trial, TrialFault::Kind::first_step_ignored);
  return summary;
}

}  // namespace

const Property& properties::first_step() {
  static const Property property =
      property_of({.name = "first_step",
                   .key = "first_step",
                   .run = try_first_step,
                   .place = "whether the option reaches the first step",
                   .applies = takes_first_step});
  return property;
}

}  // namespace driftless::detail
