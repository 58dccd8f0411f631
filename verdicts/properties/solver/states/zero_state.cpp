// The state, the field and the error estimate may all be 0.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool takes_atol(SolverSubject& subject) { return subject.takes(&SolveOptions::atol); }

TrialSummary try_zero_state(Bench& bench) {
  return bench.run_all(
      {bench.exact_trial(scalar_problem("0", [](double) { return 0; }), bench.usual_times(0, 1)),
       bench.exact_trial(scalar_problem("0", [](double) { return 1; }), bench.usual_times(0, 1)),
       bench.trial(
           scalar_problem("np.cos(t) + np.sin(t) - y[0]", [](double t) { return std::sin(t); }),
           {0, std::min(bench.tight().span, 1.0)})});
}

}  // namespace

const Property& properties::zero_state() {
  static const Property property = property_of(
      {.name = "zero state",
       .key = "zero_state",
       .run = try_zero_state,
       .place = "divisions by the norm of the state, of the field or of the error estimate",
       .applies = takes_atol});
  return property;
}

}  // namespace driftless::detail
