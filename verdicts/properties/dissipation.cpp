// H(Phi(x)) <= H(x) on x' = (S - R) grad H, at every h > 0 for which the step has a solution.
#include <driftless/convergence/detail/long_step/energy_rise.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// A search of fewer steps than this is no evidence: most of its steps have failed.
constexpr long fewest_telling_steps = 50;

std::vector<Problem> dissipative_probes(Subject& subject) {
  if (!subject.measure().problem) return dissipation_probes(subject.scheme());
  std::vector<Problem> named = subject.probes();
  std::erase_if(named, [](const Problem& problem) {
    return !problem.is_dissipative() || !problem.is_autonomous();
  });
  return named;
}

Evidence exact_dissipation(Subject& subject) {
  const SeriesVerdicts* series = subject.series();
  if (series == nullptr) return {};
  if (const std::optional<Method>& typed = subject.scheme().method()) {
    const Method method = restoration_of(*typed)->method;
    Arithmetic arithmetic = arithmetic_for(method);
    const std::unique_ptr<Theory> theory = theory_of(method, arithmetic);
    if (const std::optional<Proof> proof = theory ? theory->dissipation() : std::nullopt)
      return {.source = Source::criterion,
              .shown = Level::of(proof->holds),
              .reasons = {reason::Criterion{proof->reason}}};
  }
  // With R = 0, the pairs (S, H) and (-S, -H) have the same steps, so one of the two sees H rise.
  if (!series->energy || level_of(*series->energy).holds() != false) return {};
  return {.source = series->noise ? Source::series_from_steps : Source::criterion,
          .shown = Level::of(false),
          .reasons = {reason::Criterion{"it does not conserve H where R = 0"}}};
}

Evidence searched_dissipation(Subject& subject) {
  const Scheme& scheme = subject.scheme();
  const RiseSearch search =
      search_for_rise(scheme, dissipative_probes(subject), subject.measure().progress);
  if (search.counterexample) {
    const std::optional<Method>& method = scheme.method();
    return {.source = Source::search,
            .shown = Level::of(false),
            .reasons = {reason::Counterexample{*search.counterexample,
                                               method ? method->data().specification : "",
                                               method && scheme.facts().step.may_branch}}};
  }
  // A search that finds nothing does not contradict a proof that there is something to find.
  const bool is_refuted = subject.takes_exact_route() &&
                          exact_dissipation(subject).level.holds() == false &&
                          !subject.problem_class().has(ProblemClass::linear);
  return {.source = Source::search,
          .shown =
              search.steps < fewest_telling_steps || is_refuted ? Level::unknown() : Level::every(),
          .reasons = {reason::NoCounterexample{search.steps, search.longest}}};
}

}  // namespace

const Property& properties::dissipation() {
  static const Property property{
      .name = "dissipates",
      .scale = Scale::yes_or_no,
      .claim = claim_named("dissipates"),
      .applies =
          [](Subject& subject) {
            return std::ranges::any_of(subject.probes(), &Problem::is_dissipative);
          },
      .probes = dissipative_probes,
      .without_probes = reason::Lacks::Part::dissipative_problem,
      .exact = exact_dissipation,
      .measured = searched_dissipation,
  };
  return property;
}

}  // namespace driftless::detail
