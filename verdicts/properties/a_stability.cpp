// |R(z)| <= 1 for Re z <= 0, where R is the stability function.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::a_stability() {
  static const Property property{
      .name = "A-stable",
      .scale = Scale::yes_or_no,
      .claim = claim_named("a_stable"),
      .exact =
          [](Subject& subject) {
            return stability_evidence(subject, &StabilityFunction::a_stable);
          },
  };
  return property;
}

}  // namespace driftless::detail
