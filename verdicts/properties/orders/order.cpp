// A method has order p if its local error is O(h^(p+1)).
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence exact_order(Subject& subject) {
  const SeriesVerdicts* series = subject.series_for_order();
  if (series == nullptr) {
    const std::optional<reason::NoSeries>& why = subject.no_series();
    return why ? no_evidence(*why) : Evidence{};
  }
  ProblemClass scope;
  if (series->order_is_for_constant_structure) scope = {ProblemClass::constant_structure};
  if (series->order_is_linear) scope = scope & ProblemClass{ProblemClass::linear};
  Evidence evidence = evidence_of(*series, series->order, scope);
  if (series->order_is_lower_bound) {
    evidence.level = evidence.level.or_more();
    evidence.reasons.emplace_back(reason::DependsOnGradient{});
  }
  if (series->noise) evidence.reasons.emplace_back(reason::SeriesFromSteps{*series->noise});
  return evidence;
}

/// With a fixed step, the global error has a slope too.
std::optional<Evidence> global_slope(SolverSubject& subject) {
  if (subject.is_adaptive()) return std::nullopt;
  return evidence_of(slope_of(subject.work(), subject.bench.solver()));
}

}  // namespace

const Property& properties::order() {
  static const Property property{
      .name = "order",
      .scale = Scale::order,
      .claim = claim_named("order"),
      .applies = [](Subject&) { return true; },
      .probes = &Subject::probes,
      .exact = exact_order,
      .measured = [](Subject& subject) { return evidence_of(subject.order()); },
      .conditions = ConditionKind::order,
      .has_suspects = true,
      .is_always_defined = true,
      .least_of_use = Level::at_least(1),
      .of_solver =
          SolverRoutes{.applies = SolverTrial::always,
                       .exact = [](SolverSubject& subject) { return evidence_of(subject.order()); },
                       .measured = global_slope},
  };
  return property;
}

}  // namespace driftless::detail
