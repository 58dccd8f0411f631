// A method is symmetric if it equals its adjoint: Phi(-h) after Phi(h) is the identity.
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence exact_symmetry(Subject& subject) {
  const SeriesVerdicts* series = subject.series();
  if (series == nullptr || !series->symmetry) return {};
  return evidence_of(*series, *series->symmetry,
                     series->order_is_for_constant_structure
                         ? ProblemClass{ProblemClass::constant_structure}
                         : ProblemClass{});
}

bool carries_time(const std::optional<Method>& method) {
  return method && (facts_of(*method).carries_time || carries_time(method->underlying()));
}

/// The step back starts at t + h. If the method's own time has not advanced by h, the two steps
/// evaluate f at different times, whatever the symmetry of the formulas. Only autonomous problems
/// can then tell.
Evidence measured_symmetry(Subject& subject) {
  if (subject.memory().carries_stages)
    return no_evidence(reason::Lacks{reason::Lacks::Part::one_step_map});
  const Scheme& scheme = subject.scheme();
  const std::vector<Problem> probes = subject.probes();
  std::vector<Problem> autonomous = probes;
  std::erase_if(autonomous, std::not_fn(&Problem::is_autonomous));
  if (autonomous.empty() || autonomous.size() == probes.size())
    return evidence_of(measure_symmetry(scheme, subject.measure()));

  const SeriesVerdicts* series = subject.series();
  const bool is_inconsistent =
      series != nullptr && series->order.order == 0 && series->symmetry && !series->symmetry->order;
  Measurement all = measure_symmetry(is_inconsistent ? scheme.with_probes(autonomous) : scheme,
                                     subject.measure());
  Measurement part = part_on(all, probes, {ProblemClass::autonomous});
  const bool has_own_clock =
      carries_time(scheme.method()) && level_of(all.decisive()).is_below(level_of(part.decisive()));
  if (!is_inconsistent && !has_own_clock) return evidence_of(std::move(all));
  Evidence evidence = evidence_of(std::move(part));
  evidence.scope = {ProblemClass::autonomous};
  evidence.reasons.emplace_back(reason::OnlyAutonomous{is_inconsistent});
  return evidence;
}

}  // namespace

const Property& properties::symmetry() {
  static const Property property{
      .name = "symmetric",
      .scale = Scale::yes_or_no,
      .claim = claim_named("symmetric"),
      .applies = [](Subject&) { return true; },
      .probes = &Subject::probes,
      .exact = exact_symmetry,
      .measured = measured_symmetry,
      .conditions = ConditionKind::symmetry,
      .has_suspects = true,
  };
  return property;
}

}  // namespace driftless::detail
