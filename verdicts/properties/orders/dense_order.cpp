// Dense output has order p if its local error is O(h^(p+1)) all through the step.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence dense_order_of_solver(SolverSubject& subject) {
  if (!subject.is_adaptive()) return no_evidence(reason::Lacks{reason::Lacks::Part::dense_output});
  return evidence_of(order_of_outputs(subject.bench, subject.order()));
}

}  // namespace

const Property& properties::dense_order() {
  static const Property property = [] {
    Property made = order_of_companion("dense order", CompanionKind::dense, "dense_order");
    made.of_solver = {.applies = SolverTrial::has_fixed_order, .exact = dense_order_of_solver};
    return made;
  }();
  return property;
}

}  // namespace driftless::detail
