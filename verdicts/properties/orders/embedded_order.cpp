// The order of the embedded weights. For a whole solver it is that of the error estimate: q, if the
// estimate is O(h^(q+1)).
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence estimate_order_of_solver(SolverSubject& subject) {
  if (!subject.is_adaptive())
    return no_evidence(reason::Lacks{reason::Lacks::Part::embedded_weights});
  // Long steps show that the estimate vanishes only if the solver heeds a tight tolerance.
  const bool takes_both = subject.takes(&SolveOptions::rtol) && subject.takes(&SolveOptions::atol);
  if (subject.bench.calibration().fault || (!takes_both && subject.bench.tight().tolerance > 1e-9))
    return no_evidence(reason::NotTried{reason::NotTried::Cause::tolerance});
  return evidence_of(order_of_estimate(subject.bench, subject.order_without_rejections()));
}

}  // namespace

const Property& properties::embedded_order() {
  static const Property property = [] {
    Property made = order_of_companion("embedded order", CompanionKind::embedded, "embedded_order");
    made.of_solver = {.applies = SolverTrial::has_fixed_order, .exact = estimate_order_of_solver};
    return made;
  }();
  return property;
}

}  // namespace driftless::detail
