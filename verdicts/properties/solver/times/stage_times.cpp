// The order on problems that depend on t is that on autonomous ones.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool has_known_order(SolverSubject& subject) {
  return subject.is_adaptive() && subject.order_without_rejections().doubt == RunOrder::Doubt::none;
}

Evidence keeps_order_with_time(SolverSubject& subject) {
  const RunOrder& order = subject.order_without_rejections();
  if (!holds_without_time(subject.bench, order.lowest + 1))
    return {Source::runs_on_trees, Level::every()};
  return failed_trial(order, "the times at which the stages call the field, and any term in df/dt");
}

}  // namespace

const Property& properties::stage_times() {
  static const Property property{
      .name = "stage times",
      .scale = Scale::inequality,
      .claim = claim_named("stage_times"),
      .of_solver = SolverRoutes{
          .applies = has_known_order, .exact = keeps_order_with_time, .is_required = true}};
  return property;
}

}  // namespace driftless::detail
