// The same call gives the same digits, whatever was solved before it.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_repeatability(Bench& bench) {
  const double span = bench.solver().has_fixed_step() ? bench.tight().span : 1;
  const auto solve = [&](Disguise disguise) {
    Trial trial = Bench::trial(forced_pair(disguise), {disguise.start, disguise.start + span},
                               bench.affordable(span), span);
    trial.allowed = HUGE_VAL;
    return trial;
  };
  const Trial same = solve({});
  TrialSummary summary;
  std::optional<System::Vector> first;
  // The second solve before it ends where it starts, as a run that goes on would.
  for (const Trial& before : {same, solve({.size = 3}), solve({.start = -span, .speed = 2})}) {
    bench.run(before);
    Attempt attempt = bench.run(same);
    if (!attempt.fault && first && *first != attempt.run.states[0]) {
      attempt.fault = fault_in(bench.solver(), same, TrialFault::Kind::not_repeated);
      attempt.fault->time = span;
      attempt.fault->expected = *first;
      attempt.fault->obtained = attempt.run.states[0];
    }
    if (!summary.add(attempt)) break;
    first = attempt.run.states[0];
  }
  return summary;
}

}  // namespace

const Property& properties::repeatability() {
  static const Property property =
      property_of({.name = "repeatability",
                   .key = "repeatability",
                   .run = try_repeatability,
                   .place = "what is kept from one solve to the next, such as a slope, a step "
                            "size, a Jacobian or a history",
                   .applies = SolverTrial::always});
  return property;
}

}  // namespace driftless::detail
