// Nothing depends on the unit of time: a run may be over within 1e-7, or last for 1e6.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_time_scales(Bench& bench) {
  constexpr double units = 5;
  std::vector<Trial> trials;
  for (const double speed : {1e7, 1e-6})
    trials.push_back(Bench::trial(forced_pair({.speed = speed}), {0, units / speed},
                                  bench.affordable(units), units));
  // It is not linear, since some estimates vanish on y' = lambda y at one step size.
  const auto decay = [](double t) { return 1 / std::sqrt(1 + 2e8 * t); };
  trials.push_back(Bench::trial(scalar_problem("-1e8*y[0]**3", decay), {0, 2e-8},
                                bench.affordable(units), units));
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::time_scales() {
  static const Property property =
      property_of({.name = "time scales",
                   .key = "time_scales",
                   .run = try_time_scales,
                   .place = "constants that are compared with times or step sizes, above all near "
                            "the end of the interval"});
  return property;
}

}  // namespace driftless::detail
