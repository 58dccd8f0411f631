// Phi' S Phi'^T = S for constant S. The order to which that holds is the pseudo-symplectic order.
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

std::vector<Problem> probes_with_constant_structure(Subject& subject) {
  return subject.measure().problem ? subject.probes() : symplecticity_probes(subject.scheme());
}

Evidence measured_symplecticity(Subject& subject) {
  if (probes_with_constant_structure(subject).empty())
    return no_evidence(reason::Lacks{reason::Lacks::Part::constant_structure_probe});
  return evidence_of(subject.symplecticity());
}

}  // namespace

const Property& properties::symplecticity() {
  static const Property property{
      .name = "symplectic",
      .scale = Scale::holding,
      .claim = claim_named("symplectic"),
      .applies =
          [](Subject& subject) {
            return std::ranges::any_of(subject.probes(), &Problem::has_constant_structure);
          },
      .probes = probes_with_constant_structure,
      .exact =
          [](Subject& subject) {
            return geometric_evidence(subject, &SeriesVerdicts::pseudo_symplectic);
          },
      .measured = measured_symplecticity,
      .conditions = ConditionKind::symplecticity,
      .has_suspects = true,
  };
  return property;
}

}  // namespace driftless::detail
