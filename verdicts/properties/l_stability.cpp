// A-stability, with R(z) -> 0 for z -> infinity.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

namespace {

Evidence exact_l_stability(Subject& subject) {
  return stability_evidence(subject, &StabilityFunction::l_stable);
}

}  // namespace

const Property& properties::l_stability() {
  static const Property property{
      .name = "L-stable",
      .scale = Scale::yes_or_no,
      .claim = claim_named("l_stable"),
      // A baseline can guard only what has a row.
      .applies =
          [](Subject& subject) { return exact_l_stability(subject).level == Level::every(); },
      .exact = exact_l_stability,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
