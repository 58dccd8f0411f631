// det Phi' = 1 on divergence-free problems.
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

std::vector<Problem> divergence_free_probes(Subject& subject) {
  if (!subject.measure().problem) return volume_probes(subject.scheme());
  std::vector<Problem> named = subject.probes();
  std::erase_if(named, std::not_fn(is_divergence_free));
  return named;
}

/// No combination of elementary differentials but f itself is divergence-free for every such f
/// (Chartier and Murua, IMA J. Numer. Anal. 27, 2007). So a B-series keeps volume to its order.
Evidence exact_volume(Subject& subject) {
  const SeriesVerdicts* series = subject.series();
  const bool is_general = ProblemClass{ProblemClass::autonomous}.is_within(subject.problem_class());
  if (series == nullptr || !series->energy || !series->error_norm || series->order.order < 1 ||
      !is_general || sees_invariants(subject.scheme()))
    return {};
  return {.source = series->noise ? Source::series_from_steps : Source::trees,
          .shown = level_of(series->order),
          .reasons = {reason::Criterion{"a B-series method keeps volume only to its own order"}}};
}

Evidence measured_volume(Subject& subject) {
  if (subject.memory().carries_stages)
    return no_evidence(reason::Lacks{reason::Lacks::Part::one_step_map});
  const Scheme& scheme = subject.scheme();
  const MeasureOptions& options = subject.measure();
  const Defect defect =
      has_few_digits(restored_or_typed(scheme, options.progress), options.precision)
          ? volume_defect_in_double(solver_noise(scheme))
          : volume_defect();
  const std::vector<Problem> probes = divergence_free_probes(subject);
  Evidence evidence = evidence_of(measure_defects(scheme, on_each(probes, defect), options));
  if (evidence.level == Level::every())
    evidence.reasons.emplace_back(reason::MeasuredOn{probes.front().name()});
  return evidence;
}

}  // namespace

const Property& properties::volume() {
  static const Property property{
      .name = "volume-preserving",
      .scale = Scale::holding,
      .claim = claim_named("volume_preserving"),
      .probes = divergence_free_probes,
      .without_probes = reason::Lacks::Part::divergence_free_problem,
      .exact = exact_volume,
      .measured = measured_volume,
  };
  return property;
}

}  // namespace driftless::detail
