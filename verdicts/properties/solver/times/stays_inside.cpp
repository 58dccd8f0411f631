// The field is never called outside the interval of integration.
#include <algorithm>
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_stays_inside(Bench& bench) {
  // The sum t + h may pass the end by a few roundings.
  const double slack =
      8 * std::max(std::numeric_limits<double>::epsilon(), bench.solver().settings.inner_roundoff);
  const bool is_fixed = bench.solver().has_fixed_step();
  std::vector<std::pair<double, double>> intervals{{0, 1}, {3, 4}};
  if (!is_fixed) intervals.insert(intervals.begin(), {{0, 1e-4}, {0, 1e-8}});
  if (!is_fixed && bench.solver().settings.steps_backward)
    intervals.insert(intervals.end(), {{0, -1e-4}, {1, 0}});
  TrialSummary summary;
  for (const auto& [start, end] : intervals) {
    for (TrialProblem problem :
         {constant_rate(1e-3, start), forced_pair({start, end < start ? -1.0 : 1.0})}) {
      const Trial trial = Bench::trial(std::move(problem), {start, end}, bench.affordable(1), 1);
      Attempt attempt = bench.run(trial);
      // Other trials judge the answer.
      attempt.fault.reset();
      const double margin = slack * std::max(std::abs(start), std::abs(end));
      for (const double time : attempt.run.call_times) {
        if (std::min(start, end) - margin <= time && time <= std::max(start, end) + margin)
          continue;
        attempt.fault = fault_in(bench.solver(), trial, TrialFault::Kind::call_outside);
        attempt.fault->time = time;
        break;
      }
      if (!summary.add(attempt)) return summary;
    }
  }
  return summary;
}

}  // namespace

const Property& properties::stays_inside() {
  static const Property property =
      property_of({.name = "stays inside",
                   .key = "stays_inside",
                   .run = try_stays_inside,
                   .place = "the trial call that chooses the first step, and a last step that "
                            "passes the end to interpolate back",
                   .applies = nullptr});
  return property;
}

}  // namespace driftless::detail
