// The largest q for which one step from the solution of y' = lambda (y - g(t)) + g'(t) errs by
// O(h^(q+1)) at every fixed h lambda.
#include <driftless/convergence/detail/long_step/stiff_order.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence exact_stiff_order(Subject& subject) {
  const SeriesVerdicts* series = subject.series_for_order();
  if (series == nullptr || !series->stiff_order) return {};
  Evidence evidence = evidence_of(*series->stiff_order);
  evidence.source = Source::criterion;
  return evidence;
}

Evidence measured_stiff_order(Subject& subject) {
  if (subject.memory().carries_stages)
    return no_evidence(reason::Lacks{reason::Lacks::Part::one_step_map});
  const std::optional<StiffOrder> found =
      measure_stiff_order(subject.scheme(), subject.measure().progress);
  if (!found) return no_evidence(reason::Lacks{reason::Lacks::Part::stiff_equation});
  Evidence evidence{Source::vanishing_defect, found->is_sharp ? Level::exactly(found->at_least)
                                                              : Level::at_least(found->at_least)};
  if (found->is_sharp)
    evidence.reasons.emplace_back(reason::StiffError{found->at_least, found->error, found->z});
  return evidence;
}

}  // namespace

const Property& properties::stiff_order() {
  static const Property property{
      .name = "stiff order",
      .scale = Scale::order,
      .claim = claim_named("stiff_order"),
      .exact = exact_stiff_order,
      .measured = measured_stiff_order,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
