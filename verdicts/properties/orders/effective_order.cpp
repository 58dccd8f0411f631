// The highest order of chi^-1 . Phi . chi, over changes of coordinates chi that are B-series.
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/methods/detail/backward/processing.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/verdicts/detail/backward/method_series.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

Evidence exact_effective_order(Subject& subject) {
  const SeriesVerdicts* verdicts = subject.series_for_order();
  if (verdicts == nullptr) return {};
  try {
    // The trees grow only while the conditions hold, so the depth costs nothing before it is
    // needed.
    const MethodSeries series =
        method_series(subject.scheme(), verdicts->checked_to, subject.measure());
    ProblemClass scope;
    if (series.is_for_constant_structure) scope = {ProblemClass::constant_structure};
    if (series.has_own_stage_times) scope = scope & ProblemClass{ProblemClass::autonomous};
    return evidence_of(*verdicts, effective_order_of(series, deepest_usual_series), scope);
  } catch (const InputError& error) {
    return no_evidence(reason::NoSeries{error.what(), false});
  }
}

Evidence measured_effective_order(Subject& subject) {
  const std::optional<Scheme> processed = subject.processed(ProcessingAim::exact);
  if (!processed) return no_evidence(reason::Lacks{reason::Lacks::Part::processor});
  return evidence_of(measure_order_by_steps(*processed, subject.measure()));
}

}  // namespace

const Property& properties::effective_order() {
  static const Property property{
      .name = "effective order",
      .scale = Scale::order,
      .claim = claim_named("effective_order"),
      .probes = &Subject::probes,
      .exact = exact_effective_order,
      .measured = measured_effective_order,
      .ignores_named_problem = true,
  };
  return property;
}

}  // namespace driftless::detail
