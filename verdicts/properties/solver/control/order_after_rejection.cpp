// A step that follows a rejected one has the order of any other.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool loses_order(SolverSubject& subject) {
  return subject.order().lowest < subject.order_without_rejections().lowest;
}

/// Where an iteration or a run without an answer leaves that open, the row of the order says so.
bool can_be_told(SolverSubject& subject) {
  return SolverTrial::has_fixed_order(subject) && subject.order_without_rejections().lowest > 0 &&
         (!loses_order(subject) || subject.order().doubt == RunOrder::Doubt::none);
}

Evidence keeps_order(SolverSubject& subject) {
  if (!loses_order(subject)) return {Source::runs_on_trees, Level::every()};
  return failed_trial(
      subject.order(),
      "what a rejected step leaves behind, such as its last slope, its state or its time");
}

}  // namespace

const Property& properties::order_after_rejection() {
  static const Property property{
      .name = "order after rejection",
      .scale = Scale::inequality,
      .claim = claim_named("order_after_rejection"),
      .of_solver = SolverRoutes{.applies = can_be_told, .exact = keeps_order, .is_required = true}};
  return property;
}

}  // namespace driftless::detail
