// Every invariant of degree 2 at most is conserved.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::quadratic_invariants() {
  static const Property property{
      .name = "conserves quadratic invariants",
      .scale = Scale::holding,
      .claim = claim_to_conserve(Conservation::quadratic),
      .probes =
          [](Subject& subject) { return subject.conservation_probes(Conservation::quadratic); },
      .measured =
          [](Subject& subject) {
            return evidence_of(
                measure_conservation(subject.scheme(), Conservation::quadratic, subject.measure()));
          },
      // For a tableau these are Cooper's conditions, which also make it symplectic.
      .conditions = ConditionKind::symplecticity,
  };
  return property;
}

}  // namespace driftless::detail
