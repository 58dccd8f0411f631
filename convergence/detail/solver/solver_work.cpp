#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/slope.hpp>
#include <driftless/convergence/detail/solver/solver_work.hpp>
#include <driftless/convergence/detail/solver/tree_runs.hpp>
#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless::detail {
namespace {

using Outcome = SolveRun::Outcome;

/// A diagram ends with the first solve that takes more calls than this.
constexpr double dear_solve = 20'000;
/// A solve on a user's problem is stopped after this many calls: minutes in a slow language.
constexpr std::uint64_t budget_on_any_problem = 3'000'000;

double distance_between(const System::Vector& a, const System::Vector& b) {
  double norm = 0;
  for (std::size_t i = 0; i < a.size(); ++i) norm = std::hypot(norm, a[i] - b[i]);
  return norm;
}

SolveCall call_on(const WholeSolver& solver, const Problem& problem, const Constant& t_end,
                  double setting) {
  const double start = problem.t_start().to_double();
  const double span = t_end.to_double() - start;
  if (span < 0 && (!solver.settings.steps_backward || solver.has_fixed_step()))
    throw InputError("this solver is only run forwards, and the end time lies before the start");
  return {{start, t_end.to_double()},
          to_reals<double>(problem.start()),
          options_for(solver, setting, span),
          budget_on_any_problem};
}

std::string why_unfinished(const SolveRun& run) {
  if (run.outcome == Outcome::over_budget)
    return fmt::format("the solver has not ended after {} calls", budget_on_any_problem);
  if (run.outcome == Outcome::gave_up) return "the solver gives up: " + run.message;
  return (run.outcome == Outcome::wrong_count ? "the solver returns " : "") + run.message;
}

}  // namespace

SolveOptions options_for(const WholeSolver& solver, double setting, double span) {
  if (!solver.has_fixed_step()) return {setting, setting};
  return {.step = std::abs(span) / std::max(1.0, std::round(std::abs(span / setting)))};
}

std::vector<double> usual_tolerances(const WholeSolver& solver) {
  std::vector<double> tolerances{1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12};
  std::erase_if(tolerances, [&](double each) { return each < noise_on_trees(solver); });
  return tolerances;
}

SolverWork work_on_forced_pair(Bench& bench) {
  const WholeSolver& solver = bench.solver();
  const bool is_fixed = solver.has_fixed_step();
  const double last_calls = is_fixed ? 4000 : 600;
  SolverWork work{"the forced pair", is_fixed ? 1.0 : 4.0, is_fixed};
  std::vector<double> settings = usual_tolerances(solver);
  if (is_fixed) settings = {0x1p-4, 0x1p-5, 0x1p-6, 0x1p-7, 0x1p-8, 0x1p-9, 0x1p-10};
  for (const double setting : settings) {
    Trial trial = Bench::trial(forced_pair(), {0, work.t_end}, bench.tight(), work.t_end);
    trial.options = options_for(solver, setting, work.t_end);
    const SolveRun run = bench.run(trial).run;
    if (!run.has_finished()) continue;
    const double error = distance_between(run.states[0], trial.problem.solution(work.t_end));
    if (std::isfinite(error)) work.points.push_back({setting, error, run.calls, 0});
    if (run.calls > last_calls && work.points.size() > 2) break;
  }
  return work;
}

Measurement slope_of(const SolverWork& work, const WholeSolver& solver) {
  Convergence convergence;
  convergence.problem = work.problem;
  convergence.t_end = work.t_end;
  for (const SolverPoint& point : work.points) {
    Sample& sample =
        convergence.samples.emplace_back(Sample{point.setting, point.error, Precision{}});
    if (point.error < noise_on_trees(solver)) sample.exclude(Exclusion::rounding_level);
  }
  fit_order(convergence);
  if (!convergence.order) convergence = with_extrapolated_slopes(convergence).value_or(convergence);
  return {{convergence}};
}

SolverWork work_on(const WholeSolver& solver, const Problem& problem, const Constant& t_end,
                   const std::vector<double>& settings, const Progress& progress) {
  const System::Vector exact = to_reals<double>(
      solve_reference(problem, {t_end}, Precision{}.digits() + 2, progress).states.front());
  SolverWork work{problem.name(), t_end.to_double(), solver.has_fixed_step()};
  SolveRun run;
  for (const double setting : settings) {
    if (progress) progress(0);
    const SolveCall call = call_on(solver, problem, t_end, setting);
    const Clock::time_point start = Clock::now();
    run = solver.run(problem, call);
    if (run.outcome == Outcome::gave_up) continue;
    if (run.outcome == Outcome::over_budget) break;
    if (!run.has_finished()) throw ProgramFailure(why_unfinished(run));
    const double error = distance_between(run.states[0], exact);
    if (std::isfinite(error))
      work.points.push_back(
          {call.options.step.value_or(setting), error, run.calls, Deadline::seconds_since(start)});
    if (run.calls > dear_solve && work.points.size() > 2 && !work.has_fixed_step) break;
  }
  if (work.points.empty() && !run.has_finished()) throw ProgramFailure(why_unfinished(run));
  return work;
}

SolverOrbit orbit_of(const WholeSolver& solver, const Problem& problem, const Constant& t_end,
                     double setting, long outputs) {
  SolveCall call = call_on(solver, problem, t_end, setting);
  const double start = call.times.front();
  const double span = call.times.back() - start;
  const long ticks = call.options.step ? std::lround(span / *call.options.step) : outputs;
  call.times = {start};
  outputs = std::min(outputs, ticks);
  for (long k = 1; k <= outputs; ++k) {
    const long tick = k * ticks / outputs;
    call.times.push_back(start + span * static_cast<double>(tick) / static_cast<double>(ticks));
  }
  SolveRun run = solver.run(problem, call);
  if (!run.has_finished()) throw NumericalError(why_unfinished(run));
  run.states.insert(run.states.begin(), call.start);
  return {std::move(call.times), std::move(run.states)};
}

std::vector<std::vector<double>> invariant_errors(const Problem& problem,
                                                  const SolverOrbit& orbit) {
  std::vector<std::vector<double>> errors(problem.invariants().size());
  if (errors.empty()) return errors;
  Evaluator<double> invariants(invariants_tape(problem));
  System::Vector first(errors.size());
  for (std::size_t k = 0; k < orbit.times.size(); ++k) {
    invariants.set(orbit.states[k]);
    invariants.input(problem.dimension()) = orbit.times[k];
    invariants.run(1);
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (k == 0) first[i] = invariants.output(i);
      errors[i].push_back(std::abs(invariants.output(i) - first[i]));
    }
  }
  return errors;
}

}  // namespace driftless::detail
