// Phi' S Phi'^T = S for constant S. The order to which that holds is the pseudo-symplectic order.
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

std::vector<Problem> probes_with_constant_structure(Subject& subject) {
  if (!subject.measure().problem) return symplecticity_probes(subject.scheme());
  std::vector<Problem> named = subject.probes();
  std::erase_if(named, std::not_fn(has_symplectic_form));
  return named;
}

}  // namespace

const Property& properties::symplecticity() {
  static const Property property{
      .name = "symplectic",
      .scale = Scale::holding,
      .claim = claim_named("symplectic"),
      .applies =
          [](Subject& subject) {
            return std::ranges::any_of(subject.probes(), has_symplectic_form);
          },
      .probes = probes_with_constant_structure,
      .exact =
          [](Subject& subject) {
            return geometric_evidence(subject, &SeriesVerdicts::pseudo_symplectic);
          },
      .measured =
          [](Subject& subject) {
            return subject.memory().carries_stages
                       ? no_evidence(reason::Lacks{reason::Lacks::Part::one_step_map})
                       : evidence_of(subject.symplecticity());
          },
      .conditions = ConditionKind::symplecticity,
      .has_suspects = true,
  };
  return property;
}

}  // namespace driftless::detail
