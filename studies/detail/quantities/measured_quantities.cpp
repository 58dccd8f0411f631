#include <algorithm>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/timing.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/quantities/quantity.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {
namespace {

/// The level of a property, on the problem of the settings or else in general.
Computation level_of_property(Settings& settings, const Scheme& scheme, const Property& property,
                              Scale scale, bool takes_problem = true) {
  const std::optional<Problem> problem = takes_problem ? settings.optional_problem() : std::nullopt;
  if (problem) require_fit(scheme, *problem);
  return [=, &property, precision = settings.precision()](const Progress& progress) {
    Subject subject(scheme, {{problem, precision, progress}, Routes::both, Effort::full});
    const Finding finding = judge(subject, property, std::nullopt);
    Quantity q = Quantity::of(finding, finding.answer(), scale);
    if (const auto* measured = finding.measured_as<Measurement>();
        measured != nullptr && measured->order() && scale == Scale::order)
      q.error_constant = static_cast<double>(measured->decisive().constant);
    return q;
  };
}

Computation order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::order(), Scale::order);
}

Computation order_counts(Settings& settings) {
  std::vector<Computation> each;
  for (const Entry& name : settings.list("methods"))
    each.push_back(order(settings, settings.scheme(name)));
  std::vector<long> orders;
  for (const Entry& entry : settings.at("orders").list()) orders.push_back(entry.integer(0, 100));
  return [=](const Progress& progress) {
    Quantity counts{.numbers = std::vector<Rational>(orders.size()), .exact = true};
    for (const Computation& compute : each) {
      const Quantity one = compute(progress);
      counts.inconclusive = counts.inconclusive || one.inconclusive || one.is_lower_bound;
      for (std::size_t i = 0; i < orders.size(); ++i)
        counts.numbers[i] += one.verdict && one.verdict->found.order() == orders[i] ? 1 : 0;
    }
    return counts;
  };
}

Computation symmetric(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::symmetry(), Scale::yes_or_no);
}

Computation conserves(Settings& settings, const Scheme& scheme) {
  const Entry* named = settings.find("what");
  const Conservation what = named == nullptr ? Conservation::energy : read_conservation(*named);
  constexpr std::array kinds{properties::energy, properties::quadratic_invariants,
                             properties::invariants};
  return level_of_property(settings, scheme, kinds.at(static_cast<std::size_t>(what))(),
                           Scale::yes_or_no);
}

Computation pseudo_symplectic_order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::symplecticity(), Scale::order);
}

Computation conjugate_symplectic_order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::conjugacy(), Scale::order, false);
}

/// One integration, as the settings describe it.
struct Run {
  Run(Settings& settings, Scheme method)
      : scheme(std::move(method)),
        problem(settings.problem()),
        grid(settings.grid(problem)),
        precision(settings.precision().value_or(Precision{})) {
    require_fit(scheme, problem);
  }

  /// Throws NumericalError if a step fails.
  [[nodiscard]] std::unique_ptr<Orbit> to_end(const Progress& progress) const {
    std::unique_ptr<Orbit> orbit = scheme.orbit(problem, precision);
    const StepResult result = integrate(*orbit, problem, grid, {}, progress);
    if (!result) throw NumericalError(orbit->describe(result));
    return orbit;
  }

  [[nodiscard]] Constant t_end() const {
    return problem.t_start() + (grid.steps - 1) * grid.h + grid.last_step.value_or(grid.h);
  }

  Scheme scheme;
  Problem problem;
  TimeGrid grid;
  Precision precision;
};

Computation state(Settings& settings, const Scheme& scheme) {
  return [run = Run(settings, scheme)](const Progress& progress) {
    return Quantity::of(run.to_end(progress)->state());
  };
}

Computation error(Settings& settings, const Scheme& scheme) {
  return [run = Run(settings, scheme)](const Progress& progress) {
    const auto exact =
        solve_reference(run.problem, {run.t_end()}, run.precision.digits() + 2, progress);
    return Quantity::of(euclidean_distance(run.to_end(progress)->state(), exact.states.front()));
  };
}

Computation speed(Settings& settings, const Scheme& scheme) {
  return [run = Run(settings, scheme)](const Progress& progress) {
    const std::vector<BigFloat> last = run.to_end(progress)->increment();
    const double h = run.grid.last_step.value_or(run.grid.h).to_double();
    return Quantity::of(euclidean_norm(last) / std::abs(h));
  };
}

Computation invariant(Settings& settings, const Scheme& scheme) {
  const Run run(settings, scheme);
  return [run, which = settings.invariant(run.problem)](const Progress& progress) {
    const auto orbit = run.to_end(progress);
    std::vector<BigFloat> point = orbit->state();
    point.push_back(orbit->time());
    const ProblemData& data = run.problem.data();
    return Quantity::of(
        interpret(data.graph, {&data.invariants[which].node, 1}, point, run.precision.bits));
  };
}

Computation drift(Settings& settings, const Scheme& scheme) {
  const Run run(settings, scheme);
  const Entry* name = settings.find("invariant");
  const bool is_own = name != nullptr && name->text() == "conserved" &&
                      scheme.facts().memory.has_conserved(run.problem);
  return [run, which = is_own ? run.problem.invariants().size()
                              : settings.invariant(run.problem)](const Progress& progress) {
    const Drift drift = measure_drift(run.scheme, run.problem, run.grid, run.precision, progress);
    if (!drift.failure.empty()) throw NumericalError(drift.failure);
    return Quantity::of(drift.invariants[which].max_error);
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
  return [run = Run(settings, scheme),
          bound = settings.optional_constant("bound")](const Progress& progress) {
    const std::optional<long> step = first_bad_step(run, bound, progress);
    return step ? Quantity::whole(*step) : Quantity{.word = "none"};
  };
}

Computation failing_runs(Settings& settings, const Scheme& scheme) {
  const Run first(settings, scheme);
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
  return [run = Run(settings, scheme)](const Progress& progress) {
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

}  // namespace

Quantity Quantity::of(const Finding& finding, Level level, Scale scale) {
  Quantity q;
  if (scale != Scale::order) {
    q = yes_or_no(level == Level::every());
    q.inconclusive = !level.holds();
  } else if (level == Level::every()) {
    q.word = "every";
  } else {
    q = whole(level.lowest());
    q.is_lower_bound = !level.is_known();
    q.inconclusive = !baseline_level(level);
  }
  Verdict& verdict = q.verdict.emplace(verdict_of(finding));
  verdict.scale = scale;
  verdict.found = level;
  q.note = note_on(verdict);
  if (const auto* failed = find_reason<reason::FailedCondition>(finding.exact.reasons))
    q.trees = failed->condition.trees;
  return q;
}

Quantity Quantity::of(const std::vector<BigFloat>& values) {
  Quantity q;
  for (const BigFloat& value : values) {
    if (!value.is_finite()) return {.word = "not finite"};
    q.numbers.push_back(exact_fraction(value));
  }
  return q;
}

QuantityTable measured_quantities() {
  return {{"order", {order}},
          {"order-counts", {nullptr, order_counts}},
          {"symmetric", {symmetric}},
          {"conserves", {conserves}},
          {"pseudo-symplectic-order", {pseudo_symplectic_order}},
          {"conjugate-symplectic-order", {conjugate_symplectic_order}},
          {"state", {state}},
          {"error", {error}},
          {"speed", {speed}},
          {"invariant", {invariant}},
          {"drift", {drift}},
          {"failing-step", {failing_step}},
          {"failing-runs", {failing_runs}},
          {"seconds", {seconds, nullptr, true}},
          {"reference", {nullptr, reference}},
          {"critical-step", {linear_step<false>}},
          {"condition", {linear_step<true>}}};
}

}  // namespace driftless::detail
