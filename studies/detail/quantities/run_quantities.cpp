#include <algorithm>

#include <driftless/convergence/detail/long_run/timing.hpp>
#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/studies/detail/quantities/quantity.hpp>

namespace driftless::detail {
namespace {

Run read_run(Settings& settings, const Scheme& scheme) {
  const Problem problem = settings.problem();
  Run run{scheme, problem, settings.grid(problem), settings.precision().value_or(Precision{})};
  require_fit(scheme, problem);
  settings.description.run = {problem, run.grid.h, run.t_end(), run.precision};
  return run;
}

Computation state(Settings& settings, const Scheme& scheme) {
  settings.description.heading = "final state";
  return [run = read_run(settings, scheme)](const Progress& progress) {
    return Quantity::of(run.to_end(progress)->state());
  };
}

Computation error(Settings& settings, const Scheme& scheme) {
  const Run run = read_run(settings, scheme);
  return [run, measure = read_error_measure(settings, run.problem),
          marks = settings.marks_rounding](const Progress& progress) {
    std::optional<FinalErrors> errors;
    try {
      errors.emplace(run, measure, progress);
    } catch (const NumericalError&) {
      // A sweep would take this for a failure of the method.
      if (marks) return Quantity{.word = "no reference"};
      throw;
    }
    const FinalErrors::Error error =
        marks ? errors->of(run) : FinalErrors::Error{errors->size_of(run)};
    Quantity size = Quantity::of(error.size);
    size.is_at_rounding_level = error.is_at_rounding_level;
    return size;
  };
}

Computation speed(Settings& settings, const Scheme& scheme) {
  return [run = read_run(settings, scheme)](const Progress& progress) {
    const std::vector<BigFloat> last = run.to_end(progress)->increment();
    const double h = run.grid.last_step.value_or(run.grid.h).to_double();
    return Quantity::of(euclidean_norm(last) / std::abs(h));
  };
}

Computation invariant(Settings& settings, const Scheme& scheme) {
  const Run run = read_run(settings, scheme);
  const std::size_t which = settings.invariant(run.problem);
  settings.description.heading = "final value of " + run.problem.invariants()[which];
  return [run, which](const Progress& progress) {
    const auto orbit = run.to_end(progress);
    std::vector<BigFloat> point = orbit->state();
    point.push_back(orbit->time());
    const ProblemData& data = run.problem.data();
    return Quantity::of(
        interpret(data.graph, {&data.invariants[which].node, 1}, point, run.precision.bits));
  };
}

Computation drift(Settings& settings, const Scheme& scheme) {
  const Run run = read_run(settings, scheme);
  const Entry* name = settings.find("invariant");
  const bool is_own = name != nullptr && name->text() == "conserved" &&
                      scheme.facts().memory.has_conserved(run.problem);
  const std::size_t which =
      is_own ? run.problem.invariants().size() : settings.invariant(run.problem);
  settings.description.heading =
      "largest error of " + (is_own ? "the conserved quantity" : run.problem.invariants()[which]);
  settings.description.definition = "The error is the absolute difference from the initial value.";
  settings.description.is_error = true;
  return [run, which](const Progress& progress) {
    const Drift drift = measure_drift(run.scheme, run.problem, run.grid, run.precision, progress);
    if (!drift.failure.empty()) throw NumericalError(drift.failure);
    Quantity size = Quantity::of(drift.invariants[which].max_error);
    size.is_at_rounding_level = drift.invariants[which].conserved();
    return size;
  };
}

/// The first step that fails or leaves the bound, if any.
std::optional<long> first_bad_step(const Run& run, const std::optional<Constant>& bound,
                                   const Progress& progress) {
  const auto orbit = run.scheme.orbit(run.problem, run.precision);
  std::optional<long> escape;
  const auto observe = [&] {
    if (!bound || escape) return;
    if (largest(orbit->state()) > bound->to_double()) escape = orbit->steps_taken();
  };
  const StepResult result = integrate(*orbit, run.problem, run.grid, observe, progress);
  return escape || result ? escape : orbit->steps_taken() + 1;
}

Computation failing_step(Settings& settings, const Scheme& scheme) {
  return [run = read_run(settings, scheme),
          bound = settings.optional_constant("bound")](const Progress& progress) {
    const std::optional<long> step = first_bad_step(run, bound, progress);
    return step ? Quantity::whole(*step) : Quantity{.word = "none"};
  };
}

Computation failing_runs(Settings& settings, const Scheme& scheme) {
  const Run first = read_run(settings, scheme);
  return [first, last = settings.at("up_to_steps").integer(first.grid.steps, 1'000'000)](
             const Progress& progress) {
    long failures = 0;
    Run run = first;
    for (long steps = first.grid.steps; steps <= last; ++steps) {
      run.grid = TimeGrid::of_steps((first.t_end() - run.problem.t_start()) / steps, steps);
      failures += first_bad_step(run, {}, progress) ? 1 : 0;
    }
    return Quantity::whole(failures);
  };
}

Computation seconds(Settings& settings, const Scheme& scheme) {
  return [run = read_run(settings, scheme)](const Progress& progress) {
    return Quantity::of(best_time(*run.to_end(progress), run.problem, run.grid, Timer::wall));
  };
}

Computation reference(Settings& settings) {
  const Problem problem = settings.problem();
  const auto digits = static_cast<int>(settings.integer("digits", 40, 1, limits::reference_digits));
  return [=, end = settings.end_time(problem)](const Progress& progress) {
    return Quantity::of(solve_reference(problem, {end}, digits, progress).states.front());
  };
}

template <bool Condition>
Computation linear_step(Settings& settings, const Scheme& scheme) {
  const Problem problem = settings.problem();
  require_fit(scheme, problem);
  const double share = Condition ? settings.constants("share").front().to_double() : 1;
  return [=](const Progress&) {
    const auto step = step_matrix_of(scheme, problem);
    if (!Condition) return Quantity::of(step->critical_step());
    const auto [eigenvalues, norm] = step->condition(share * step->critical_step());
    return Quantity::of({BigFloat::exactly(eigenvalues), BigFloat::exactly(norm)});
  };
}

/// What is made of the values of an observable.
enum class Statistic : std::uint8_t { end, largest, smallest, mean, largest_change };

double statistic_over(const Run& run, const Observables& formula, Statistic statistic,
                      const Progress& progress) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  std::optional<double> first;
  long double sum = 0;
  const auto add = [&](std::span<const double> values) {
    for (const double value : values) {
      if (!first) first = value;
      low = std::min(low, value);
      high = std::max(high, value);
      sum += value;
    }
  };
  const RunOutcome outcome = observe_steps(run, formula, add, progress);
  if (!outcome.failure.empty()) throw NumericalError(outcome.failure);
  if (!std::isfinite(sum)) return std::nan("");
  if (statistic == Statistic::mean)
    return static_cast<double>(sum / static_cast<long double>(outcome.steps + 1));
  if (statistic == Statistic::largest_change)
    return std::max(high - first.value_or(0), first.value_or(0) - low);
  return statistic == Statistic::largest ? high : low;
}

Computation observable(Settings& settings, const Scheme& scheme) {
  const Run run = read_run(settings, scheme);
  const Entry& of = settings.at("of");
  auto formula = std::make_shared<Observables>(run.problem);
  faulting_only(of, [&] { formula->add(of); });
  const Entry* named = settings.find("statistic");
  const std::size_t number =
      named == nullptr ? 0
                       : named->choice({"end", "largest", "smallest", "mean", "largest-change"});
  constexpr std::array headings{"final value of ", "maximum of ", "minimum of ", "mean of ",
                                "largest change of "};
  settings.description.heading = headings.at(number) + of.text();
  return [run, formula, statistic = static_cast<Statistic>(number)](const Progress& progress) {
    if (statistic != Statistic::end)
      return Quantity::of(statistic_over(run, *formula, statistic, progress));
    const auto orbit = run.to_end(progress);
    return Quantity::of(formula->at(orbit->time(), orbit->state()));
  };
}

Computation symplectic_defect(Settings& settings, const Scheme& scheme) {
  const Problem problem = settings.problem();
  require_fit(scheme, problem);
  if (!has_symplectic_form(problem))
    throw InputError("the symplectic defect needs a constant S and no dissipation, which " +
                     problem.name() + " does not have");
  const Constant h = read_constant(settings.at("h"));
  const Precision precision = settings.precision().value_or(Precision{});
  settings.description = {"symplectic defect",
                          "The defect is the largest entry of \u03A6' S \u03A6'^T \u2212 S for one "
                          "step \u03A6, at up to two points of the orbit.",
                          {problem, h, std::nullopt, precision},
                          true};
  return [=](const Progress& progress) {
    DefectSampler sampler(scheme, problem,
                          has_few_digits(scheme, precision)
                              ? symplecticity_defect_in_double(solver_noise(scheme))
                              : symplecticity_defect(),
                          progress);
    const auto defect = sampler(h.approximate(precision.bits), precision);
    if (!defect) throw NumericalError("a step failed");
    Quantity size = Quantity::of(defect->size);
    size.is_at_rounding_level = defect->size <= defect->floor;
    return size;
  };
}

}  // namespace

ErrorMeasure read_error_measure(Settings& settings, const Problem& problem) {
  ErrorMeasure measure;
  if (const Entry* norm = settings.find("norm"))
    measure.norm = static_cast<ErrorMeasure::Norm>(norm->choice({"euclidean", "maximum", "rms"}));
  std::vector<std::string> names;
  if (const Entry* of = settings.find("of")) {
    auto formulas = std::make_shared<Observables>(problem);
    for (const Entry& formula : of->list()) {
      faulting_only(formula, [&] {
        const std::optional<IndexRange> range = formulas->range_of(formula);
        range ? formulas->add_each(formula, *range) : formulas->add(formula);
      });
      names.push_back(formula.text());
    }
    if (names.empty()) of->fail("name at least one formula");
    measure.of = formulas;
  }
  Settings::Description& description = settings.description;
  description.heading = names.empty() ? "error" : "error in " + listing(names);
  description.definition =
      error_definition({{problem}}, listing(names),
                       measure.of ? measure.of->size() : problem.dimension(), measure.norm);
  description.is_error = true;
  return measure;
}

QuantityTable run_quantities() {
  return {{"state", {state}},
          {"error", {error}},
          {"speed", {speed}},
          {"invariant", {invariant}},
          {"drift", {drift}},
          {"failing-step", {failing_step}},
          {"failing-runs", {failing_runs}},
          {"seconds", {seconds, nullptr, true}},
          {"reference", {nullptr, reference}},
          {"critical-step", {linear_step<false>}},
          {"condition", {linear_step<true>}},
          {"observable", {observable}},
          {"symplectic-defect", {symplectic_defect}}};
}

}  // namespace driftless::detail
