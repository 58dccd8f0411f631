// Every invariant that a problem declares is conserved.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// H is one of the invariants, so its level bounds theirs from above.
Evidence exact_invariants(Subject& subject) {
  Evidence evidence = geometric_evidence(subject, &SeriesVerdicts::energy);
  evidence.level = evidence.level.or_less();
  if (evidence.level == Level::unknown()) return {};
  evidence.reasons.emplace_back(reason::OnlyEnergy{});
  return evidence;
}

}  // namespace

const Property& properties::invariants() {
  static const Property property{
      .name = "conserves invariants",
      .scale = Scale::holding,
      .claim = claim_to_conserve(Conservation::invariants),
      .probes =
          [](Subject& subject) { return subject.conservation_probes(Conservation::invariants); },
      .exact = exact_invariants,
      .measured =
          [](Subject& subject) {
            return evidence_of(measure_conservation(subject.scheme(), Conservation::invariants,
                                                    subject.measure()));
          },
      .conditions = ConditionKind::energy,
  };
  return property;
}

}  // namespace driftless::detail
