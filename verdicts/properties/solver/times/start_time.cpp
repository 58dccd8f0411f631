// The interval may start anywhere: before 0, across it, or far beyond it.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_start_time(Bench& bench) {
  const double span = std::min(bench.tight().span, 2.0);
  std::vector<Trial> trials{bench.exact_trial(constant_rate(1, -30), bench.usual_times(-30, -29))};
  // In float, the times near 1000 are too coarse for a tight tolerance.
  const double far = bench.solver().settings.inner_roundoff > 0 ? 3 : 1000;
  for (const double start : {-30.0, -span / 2, -span, far})
    trials.push_back(
        bench.trial(forced_pair({.start = start}), bench.usual_times(start, start + span)));
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::start_time() {
  static const Property property = property_of(
      {.name = "start time",
       .key = "start_time",
       .run = try_start_time,
       .place = "any place that takes the start to be 0, or compares times by their magnitude",
       .applies = SolverTrial::always});
  return property;
}

}  // namespace driftless::detail
