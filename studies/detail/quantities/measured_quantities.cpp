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
#include <driftless/studies/detail/quantities/quantity.hpp>
#include <driftless/studies/detail/verdict/examination.hpp>

namespace driftless::detail {
namespace {

Quantity order_of(const Convergence& c) {
  Quantity q =
      c.order ? Quantity::whole(*c.order) : Quantity{.word = "every", .inconclusive = !c.vanishes};
  q.level = baseline_level(level_of(c));
  q.note = c.note;
  add_note(q.note, c.reading);
  if (c.order) q.error_constant = static_cast<double>(c.constant);
  return q;
}

Quantity holds(const Measurement& measurement) {
  Quantity q = Quantity::yes_or_no(measurement.vanishes());
  q.inconclusive = level_of(measurement.decisive()) == Level::unknown();
  q.note = measurement.decisive().note;
  add_note(q.note, measurement.decisive().reading);
  q.level = baseline_level(level_of(measurement.decisive()));
  return q;
}

/// `measure` takes the options of a measurement of slopes.
template <class Measure>
Computation with_options(Settings& settings, const Scheme& scheme, const Measure& measure) {
  const std::optional<Problem> problem = settings.optional_problem();
  if (problem) require_fit(scheme, *problem);
  return [=, precision = settings.precision()](const Progress& progress) {
    return measure(MeasureOptions{problem, precision, progress});
  };
}

Computation order(Settings& settings, const Scheme& scheme) {
  return with_options(settings, scheme,
                      [=](const auto& o) { return order_of(measure_order(scheme, o).decisive()); });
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
      counts.inconclusive = counts.inconclusive || one.inconclusive;
      for (std::size_t i = 0; i < orders.size(); ++i)
        counts.numbers[i] += one.level == orders[i] ? 1 : 0;
    }
    return counts;
  };
}

Computation symmetric(Settings& settings, const Scheme& scheme) {
  return with_options(settings, scheme,
                      [=](const auto& o) { return holds(measure_symmetry(scheme, o)); });
}

Computation conserves(Settings& settings, const Scheme& scheme) {
  const Entry* named = settings.find("what");
  const Conservation what = named == nullptr ? Conservation::energy : read_conservation(*named);
  return with_options(settings, scheme,
                      [=](const auto& o) { return holds(measure_conservation(scheme, what, o)); });
}

Computation pseudo_symplectic_order(Settings& settings, const Scheme& scheme) {
  return with_options(settings, scheme, [=](const auto& o) {
    return order_of(measure_symplecticity(scheme, o).decisive());
  });
}

Computation conjugate_symplectic_order(Settings& settings, const Scheme& scheme) {
  return [=, precision = settings.precision()](const Progress& progress) {
    const MeasureOptions options{std::nullopt, precision, progress};
    const SecularDrift drift =
        secular_drift_of(scheme, measure_symplecticity(scheme, options), options);
    Level level = level_of(drift);
    Quantity q{.note = drift.note};
    const std::optional<Method>& method = scheme.method();
    if (drift.none_detected && !level.is_known() && method && has_series(*method)) {
      // No run shows every order, but a criterion on the coefficients can.
      const auto exact = analyse_series(*method, 1).conjugate_symplectic;
      if (exact && exact->every_order == true) level = Level::every();
    }
    if (drift.order) {
      q = Quantity::whole(*drift.order);
      q.note = fmt::format("the secular drift has slope {:.2f}", drift.slope.value_or(0));
    } else {
      q.word = "every";
      q.inconclusive = !level.is_known();
      if (q.inconclusive && drift.none_detected)
        q.note = "no drift was detected, which proves no order";
    }
    q.level = baseline_level(level);
    return q;
  };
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
  return [run, which = settings.invariant(run.problem)](const Progress& progress) {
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
