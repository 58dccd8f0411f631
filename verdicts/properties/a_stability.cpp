// |R(z)| <= 1 for Re z <= 0, where R is the stability function.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

namespace {

Evidence exact_a_stability(Subject& subject) {
  return stability_evidence(subject, &StabilityFunction::a_stable);
}

}  // namespace

const Property& properties::a_stability() {
  static const Property property{
      .name = "A-stable",
      .scale = Scale::yes_or_no,
      .claim = claim_named("a_stable"),
      // A baseline can guard only what has a row.
      .applies =
          [](Subject& subject) { return exact_a_stability(subject).level == Level::every(); },
      .exact = exact_a_stability,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
