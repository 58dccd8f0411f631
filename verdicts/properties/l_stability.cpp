// A-stability, with R(z) -> 0 for z -> infinity.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::l_stability() {
  static const Property property{
      .name = "L-stable",
      .scale = Scale::yes_or_no,
      .claim = claim_named("l_stable"),
      .exact =
          [](Subject& subject) {
            return stability_evidence(subject, &StabilityFunction::l_stable);
          },
  };
  return property;
}

}  // namespace driftless::detail
