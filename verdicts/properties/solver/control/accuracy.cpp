// On a mild problem the error follows the tolerance down. With a fixed step, it is small.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence accuracy_of(SolverSubject& subject) {
  Bench& bench = subject.bench;
  if (bench.is_usable())
    return evidence_of(bench.calibration(),
                       "the error estimate, or a lower limit on the tolerance or the step size");
  const std::optional<TrialFault>& fault = bench.calibration().fault;
  if (!subject.is_adaptive() && fault && fault->kind == TrialFault::Kind::wrong_state)
    return evidence_of(bench.calibration(),
                       "whether the method is consistent and zero-stable, since it does not "
                       "converge. No other trial was made");
  // It has no answer at all, which a simpler call may show too.
  Trial simple{constant_rate(),
               {0, 1},
               {.rtol = 1e-3, .atol = 1e-3, .step = 0.0625},
               usual_allowance,
               bench.calibration().fault.value_or(TrialFault{}).call.budget};
  const TrialSummary simpler = bench.run_all({simple});
  return evidence_of(simpler.fault ? simpler : bench.calibration(),
                     "how the solver is called and what it returns, which is one state for each "
                     "time after the first. No other trial was made");
}

}  // namespace

const Property& properties::accuracy() {
  static const Property property{.name = "accuracy",
                                 .scale = Scale::inequality,
                                 .claim = claim_named("accuracy"),
                                 .of_solver = SolverRoutes{.applies = SolverTrial::always,
                                                           .measured = accuracy_of,
                                                           .is_required = true,
                                                           .is_first = true}};
  return property;
}

}  // namespace driftless::detail
