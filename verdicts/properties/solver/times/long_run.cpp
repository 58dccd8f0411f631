// A solver that reaches its limit on the number of steps says so, and does not return its last
// state.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_long_run(Bench& bench) {
  // Libraries commonly stop after 500 or 1000 steps, and a step takes up to a dozen calls.
  constexpr double calls = 14'000;
  const double span = std::ceil(calls / bench.tight().calls_per_unit());
  Trial trial = Bench::trial(forced_pair(), {0, span}, bench.tight(), span);
  trial.may_give_up = true;
  return bench.run_all({trial});
}

}  // namespace

const Property& properties::long_run() {
  static const Property property = property_of(
      {.name = "long run",
       .key = "long_run",
       .run = try_long_run,
       .place = "what happens at a limit on the number of steps, and how the time is summed"});
  return property;
}

}  // namespace driftless::detail
