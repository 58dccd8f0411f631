// The root condition: for h = 0, no change of the past grows without bound.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence evidence_from(Source source, bool holds) {
  return {.source = source, .shown = Level::of(holds)};
}

Evidence exact_zero_stability(Subject& subject) {
  if (!subject.memory().has_memory()) return evidence_from(Source::criterion, true);
  const SeriesVerdicts* series = subject.series_for_order();
  if (series == nullptr || !series->multistep) return {};
  return evidence_from(Source::criterion, series->multistep->zero_stable);
}

std::optional<Evidence> measured_zero_stability(Subject& subject) {
  const std::optional<bool> holds = subject.measured_zero_stability();
  if (!holds)
    return no_evidence(reason::Measured{
        "steps from a changed past follow no linear recurrence that could be found"});
  Evidence evidence = evidence_from(Source::recurrence, *holds);
  if (!*holds) evidence.reasons.emplace_back(reason::RootCondition{});
  return evidence;
}

}  // namespace

const Property& properties::zero_stability() {
  static const Property property{
      .name = "zero-stable",
      .scale = Scale::yes_or_no,
      .claim = claim_named("zero_stable"),
      .applies = [](Subject& subject) { return subject.memory().has_memory(); },
      .exact = exact_zero_stability,
      .measured = measured_zero_stability,
      .least_of_use = Level::every(),
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
