// The highest pseudo-symplectic order of chi^-1 . Phi . chi, over changes of coordinates chi.
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool affords_secular_drift(const Subject& subject) {
  const Scheme& scheme = subject.scheme();
  const Effort effort = subject.options().effort;
  // These runs would take a costly stepper minutes, and its series tells more.
  return effort == Effort::full ||
         (effort == Effort::usual &&
          (!scheme.facts().step.is_costly() || scheme.claims().conjugate_symplectic_order));
}

/// A change of coordinates that reaches an order shows that the best one does.
void add_lower_bound(Subject& subject, Evidence& drift) {
  const std::optional<int> upper = drift.level.order();
  const std::optional<int> before = subject.symplecticity().order();
  if (!upper || !before) return;
  // Each step of a processed method takes all the elementary differentials of chi, so this waits
  // for a run that spares no effort, unless the trees are small.
  constexpr int cheap_order = 4;
  const bool is_affordable = *upper <= cheap_order || subject.options().effort == Effort::full;
  const std::optional<Scheme> processed =
      before < upper && is_affordable ? subject.processed(ProcessingAim::symplectic) : std::nullopt;
  const std::optional<int> after =
      processed ? measure_symplecticity(*processed, subject.measure()).order() : std::nullopt;
  const int lower = std::max(*before, after.value_or(0));
  if (lower > upper) drift.level = Level::unknown();
  drift.reasons.emplace_back(reason::LowerBoundOnConjugacy{lower, after == lower, lower == upper});
}

std::optional<Evidence> measured_conjugacy(Subject& subject) {
  const Scheme& scheme = subject.scheme();
  if (subject.memory().has_memory())
    return no_evidence(reason::Lacks{reason::Lacks::Part::secular_drift});
  if (subject.symplecticity().vanishes())
    return Evidence{.source = Source::vanishing_defect,
                    .shown = Level::every(),
                    .reasons = {reason::EveryStepSymplectic{}},
                    .data = SecularDrift{.order = {},
                                         .none_detected = true,
                                         .slope = {},
                                         .rates = {},
                                         .note = {},
                                         .is_symplectic = true}};
  // A scheme that does not run on the probe is told so at once.
  if (!affords_secular_drift(subject) && fits_conjugacy_probe(scheme)) return std::nullopt;
  Evidence evidence = evidence_of(
      measure_secular_drift(scheme, subject.measure().precision, subject.measure().progress));
  add_lower_bound(subject, evidence);
  return evidence;
}

}  // namespace

const Property& properties::conjugacy() {
  static const Property property{
      .name = "conjugate-symplectic order",
      .scale = Scale::order,
      .claim = claim_named("conjugate_symplectic_order"),
      .applies = [](Subject&) { return true; },
      .probes = [](Subject& subject) { return symplecticity_probes(subject.scheme()); },
      .exact =
          [](Subject& subject) {
            return geometric_evidence(subject, &SeriesVerdicts::conjugate_symplectic);
          },
      .measured = measured_conjugacy,
      .conditions = ConditionKind::conjugacy,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
