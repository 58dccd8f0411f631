// The largest q for which the simplifying assumptions B(q) and C(q) hold.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence exact_stage_order(Subject& subject) {
  const SeriesVerdicts* series = subject.series();
  if (series == nullptr || !series->stages)
    return no_evidence(reason::Lacks{reason::Lacks::Part::tableau});
  const std::optional<int> order = series->stages->stage_order();
  return {.source = order ? Source::criterion : Source::none,
          .shown = order ? Level::exactly(*order) : Level::unknown(),
          .reasons = {reason::SimplifyingAssumptions{*series->stages}}};
}

}  // namespace

const Property& properties::stage_order() {
  static const Property property{
      .name = "stage order",
      .scale = Scale::order,
      .claim = claim_named("stage_order"),
      .exact = exact_stage_order,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
