#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/fitted/probe_variants.hpp>
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/verdicts/detail/subject.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless::detail {

Subject::Subject(Scheme scheme, JudgeOptions options)
    : scheme_(std::move(scheme)), options_(std::move(options)) {}

Subject::Subject(Scheme scheme, JudgeOptions options, std::optional<SeriesVerdicts> series)
    : scheme_(std::move(scheme)),
      options_(std::move(options)),
      depth_(Depth::all),
      series_(std::move(series)) {}

bool Subject::takes_exact_route() const {
  return options_.routes != Routes::measured && !measure().problem && !scheme_.facts().solver;
}

ProblemClass Subject::problem_class() const {
  const std::optional<Method>& method = scheme_.method();
  return method ? class_of(*method) : ProblemClass{};
}

std::vector<Problem> Subject::probes() const {
  const std::optional<Problem>& named = measure().problem;
  return named ? std::vector{*named} : scheme_.probes();
}

std::vector<Problem> Subject::conservation_probes(Conservation what) const {
  if (!measure().problem) return detail::conservation_probes(scheme_, what);
  std::vector<Problem> named = probes();
  std::erase_if(named,
                [&](const Problem& problem) { return invariants_of_kind(problem, what).empty(); });
  return named;
}

bool Subject::has_invariants() const {
  return std::ranges::any_of(probes(),
                             [](const Problem& probe) { return !probe.invariants().empty(); });
}

SolverSubject* Subject::solver() {
  if (scheme_.facts().solver && measure().problem)
    throw InputError(
        scheme_.name() +
        " is a whole solver, whose trials have problems of their own; `compare` runs it on yours");
  if (!solver_ && scheme_.facts().solver)
    solver_ = std::make_unique<SolverSubject>(scheme_.facts().solver, measure().progress);
  return solver_.get();
}

Subject& Subject::in_general() {
  if (!measure().problem) return *this;
  JudgeOptions options = options_;
  options.measure.problem.reset();
  if (!in_general_) in_general_ = std::make_unique<Subject>(scheme_, std::move(options));
  return *in_general_;
}

const Measurement& Subject::order() {
  // A series from steps belongs to the exact route if that is taken, and else to the measurement.
  if (!order_)
    order_ = takes_exact_route() ? measure_order_by_steps(scheme_, measure())
                                 : measure_order(scheme_, measure());
  return *order_;
}

const Measurement& Subject::symplecticity() {
  if (!symplecticity_) symplecticity_ = measure_symplecticity(scheme_, measure());
  return *symplecticity_;
}

std::optional<bool> Subject::measured_zero_stability() {
  if (!memory().has_memory()) return true;
  if (!zero_stable_)
    zero_stable_ =
        measure_zero_stability(restored_or_typed(scheme_, measure().progress), measure().progress);
  return *zero_stable_;
}

const SeriesVerdicts* Subject::series() { return expand(Depth::all); }

const SeriesVerdicts* Subject::series_for_order() { return expand(Depth::order); }

const SeriesVerdicts* Subject::expand(Depth depth) {
  if (depth_ < depth && takes_exact_route()) {
    depth_ = depth;
    if (is_black_box(scheme_)) {
      expand_steps();
    } else if (const std::optional<Method>& method = scheme_.method();
               method && has_series(*method)) {
      expand_formulas(*method);
    }
  }
  return series_ ? &*series_ : nullptr;
}

void Subject::expand_formulas(const Method& method) try {
  if (depth_ == Depth::order) {
    series_ = analyse_series(
        method, std::min(order().order().value_or(deepest_usual_series) + 1, deepest_usual_series));
    return;
  }
  // The depth follows from the order. If that has not been measured, small trees tell it sooner.
  std::optional<int> p = order_ ? order_->order() : std::nullopt;
  const bool is_measured = p.has_value();
  if (!is_measured)
    p = series_.emplace(analyse_series(method, shallowest_series))
            .order.order.value_or(shallowest_series);
  const int wanted = std::min(p.value_or(0) + orders_beyond, limits::tree_order);
  if (is_measured || wanted > shallowest_series)
    series_ = analyse_series(method, std::clamp(wanted, shallowest_series, deepest_usual_series));
  const std::optional<ExactVerdict>& conjugacy = series_->conjugate_symplectic;
  if (wanted > deepest_usual_series && scheme_.claims().conjugate_symplectic_order && conjugacy &&
      !level_of(*conjugacy).is_known())
    series_ = analyse_series(method, wanted);
} catch (const InputError& error) {
  no_series_ = {error.what(), false};
} catch (const NumericalError& error) {
  no_series_ = {error.what(), false};
}

void Subject::expand_steps() {
  depth_ = Depth::all;
  const int wanted = std::max(
      order().order().value_or(deepest_usual_series) + orders_beyond,
      std::min(scheme_.claims().conjugate_symplectic_order.value_or(0), deepest_usual_series) + 1);
  try {
    series_ = observe_series(scheme_, std::clamp(wanted, shallowest_series, deepest_usual_series),
                             measure())
                  .verdicts();
  } catch (const NumericalError& error) {
    no_series_ = {error.what(), true};
    // What has spoilt the series may be a fault that the probes do not meet.
    if (order_) add_order_on_tree_problem(scheme_, measure(), *order_);
  }
}

const std::optional<reason::Rounded>& Subject::rounding() try {
  if (std::exchange(knows_rounding_, true)) return rounding_;
  const auto restoration = RestoredScheme(scheme_, measure().progress).restoration;
  if (restoration)
    rounding_ = {restoration->digits.value_or(0), restoration->reading,
                 restoration->printed_digits};
  return rounding_;
} catch (const NumericalError&) {
  return rounding_;  // Each measurement has met the same error, and says so.
}

std::optional<Scheme> Subject::processed(ProcessingAim aim) const try {
  const std::optional<Method> method = restored_or_typed(scheme_, measure().progress).method();
  if (!method) return std::nullopt;
  return scheme_.with_method(processed_method(*method, aim));
} catch (const InputError&) {
  return std::nullopt;
}

Subject* Subject::companion(CompanionKind kind) {
  const auto [place, is_new] = companions_.try_emplace(kind);
  const std::optional<Method>& method = scheme_.method();
  if (!is_new || !method) return place->second.get();
  if (const std::optional<Method> other = companion_of(*method, kind)) {
    const Scheme scheme = scheme_.with_method(*other);
    // Probes that were chosen for one class of problems say nothing of another.
    place->second = std::make_unique<Subject>(
        is_for_another_class(kind) ? scheme.with_probes({}) : scheme, options_);
  }
  return place->second.get();
}

Evidence evidence_of(const SeriesVerdicts& series, const ExactVerdict& verdict,
                     ProblemClass scope) {
  Evidence evidence = evidence_of(verdict);
  if (series.noise) evidence.source = Source::series_from_steps;
  if (series.is_for_separable_problems) scope = scope & ProblemClass::separable();
  if (series.is_for_quadratic_kinetic_energy)
    scope = scope & ProblemClass::quadratic_kinetic_energy();
  evidence.scope = scope;
  return evidence;
}

Evidence geometric_evidence(Subject& subject, std::optional<ExactVerdict> SeriesVerdicts::* which) {
  const SeriesVerdicts* series = subject.series();
  if (series == nullptr) return {};
  const std::optional<ExactVerdict>& verdict = series->*which;
  return verdict ? evidence_of(*series, *verdict, {ProblemClass::constant_structure}) : Evidence{};
}

Evidence stability_evidence(Subject& subject, bool StabilityFunction::* which) {
  const SeriesVerdicts* series = subject.series();
  if (series != nullptr && series->multistep && series->multistep->is_linear()) {
    const MultistepFacts& facts = *series->multistep;
    return {.source = Source::criterion,
            .shown = Level::of(which == &StabilityFunction::a_stable ? facts.a_stable()
                                                                     : facts.l_stable()),
            .reasons = {reason::StabilityAngle{facts.a_alpha}}};
  }
  if (series == nullptr || !series->stability)
    return no_evidence(reason::Lacks{reason::Lacks::Part::stability_function});
  return {.source = Source::criterion,
          .shown = Level::of((*series->stability).*which),
          .reasons = {reason::Stability{*series->stability}}};
}

}  // namespace driftless::detail
