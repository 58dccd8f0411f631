// The step size grows where the error allows it, from the start and after a rejected step.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_step_growth(Bench& bench) {
  // A controller that only gains 10% a step needs 200 steps for eight decades, of up to 13 calls.
  constexpr std::uint64_t budget = 4000;
  const auto solution = [](double t) { return 1 + std::max(t - 0.37, 0.0); };
  std::vector<Trial> trials{
      Bench::trial(constant_rate(), {0, 100}, bench.affordable(1), 1),
      Bench::trial(scalar_problem(unit_jump(0.37), solution), {0, 100}, bench.affordable(1), 1)};
  for (Trial& trial : trials) {
    trial.options.first_step = 1e-4;
    trial.budget = budget;
  }
  // Whether the jump itself is resolved is the matter of another trial.
  trials.back().allowed = HUGE_VAL;
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::step_growth() {
  static const Property property =
      property_of({.name = "step growth",
                   .key = "step_growth",
                   .run = try_step_growth,
                   .place = "the factor by which the step size may grow, and an error estimate "
                            "that is not 0 on y' = 1"});
  return property;
}

}  // namespace driftless::detail
