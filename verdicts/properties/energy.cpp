// H(Phi(x)) = H(x), for the Hamiltonian or else the first invariant.
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool has_energy_row(Subject& subject) {
  // The row of all invariants covers H.
  const std::optional<Conservation> claimed = subject.scheme().claims().conserves;
  return claimed ? claimed != Conservation::invariants : subject.has_invariants();
}

Evidence exact_energy(Subject& subject) {
  if (subject.options().invariant.value_or("H") != "H") return {};
  return geometric_evidence(subject, &SeriesVerdicts::energy);
}

Evidence measured_energy(Subject& subject) {
  const Scheme& scheme = subject.scheme();
  const std::optional<std::string>& named = subject.options().invariant;
  Evidence evidence =
      evidence_of(named ? measure_conservation(scheme, *named, subject.measure())
                        : measure_conservation(scheme, Conservation::energy, subject.measure()));
  if (evidence.level == Level::every() && !sees_invariants(scheme) &&
      std::ranges::all_of(subject.probes(), is_generic_probe)) {
    evidence.scope = {ProblemClass::constant_structure};
    evidence.reasons.emplace_back(reason::SeesOnlyField{});
  }
  return evidence;
}

}  // namespace

const Property& properties::energy() {
  static const Property property{
      .name = "conserves energy",
      .scale = Scale::holding,
      .claim = claim_to_conserve(Conservation::energy),
      .applies = has_energy_row,
      .probes = [](Subject& subject) { return subject.conservation_probes(Conservation::energy); },
      .exact = exact_energy,
      .measured = measured_energy,
      .conditions = ConditionKind::energy,
      .has_suspects = true,
  };
  return property;
}

}  // namespace driftless::detail
