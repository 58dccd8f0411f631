#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/solver/trial.hpp>

namespace driftless::detail {
namespace {

using Kind = TrialFault::Kind;

/// Notes the worst component of any output.
void compare_states(const WholeSolver& solver, const Trial& trial, Attempt& result) {
  const System::Vector start = trial.problem.solution(trial.times.front());
  for (std::size_t k = 0; k < result.run.states.size(); ++k) {
    const double time = trial.times[k + 1];
    const System::Vector expected = trial.problem.solution(time);
    const System::Vector& obtained = result.run.states[k];
    for (std::size_t i = 0; i < expected.size(); ++i) {
      const double unit =
          trial.options.atol.value_or(0) +
          trial.options.rtol.value_or(0) * std::fmax(std::abs(start[i]), std::abs(expected[i]));
      const double difference = std::abs(obtained[i] - expected[i]);
      const double error = std::isnan(difference) ? HUGE_VAL : difference / unit;
      if (error <= result.error) continue;
      result.error = error;
      if (error <= trial.allowed) continue;
      TrialFault& fault = result.fault.emplace(
          fault_in(solver, trial, std::isnan(expected[i]) ? Kind::no_solution : Kind::wrong_state));
      fault.needs_derivatives = result.run.has_asked_for_jacobian;
      fault.time = time;
      fault.expected = expected;
      fault.obtained = obtained;
      fault.size = difference;
      fault.allowed = trial.allowed * unit;
    }
  }
}

}  // namespace

bool TrialSummary::add(const Attempt& attempt) {
  ++solves;
  if (!attempt.run.has_finished()) ++refusals;
  if (attempt.is_in_tolerances) largest_error = std::max(largest_error, attempt.error);
  most_calls = std::max(most_calls, attempt.run.calls);
  if (!fault) fault = attempt.fault;
  return !fault;
}

TrialFault fault_in(const WholeSolver& solver, const Trial& trial, Kind kind) {
  return {kind,
          trial.problem.formulas(),
          {trial.times, trial.problem.solution(trial.times.front()),
           solver.without_others(trial.options), trial.budget}};
}

Attempt attempt(const WholeSolver& solver, const Trial& trial) {
  TrialFault fault = fault_in(solver, trial, Kind::no_answer);
  Attempt result{solver.run(trial.problem.compiled(), fault.call)};
  const SolveRun& run = result.run;
  if (run.has_finished()) {
    compare_states(solver, trial, result);
    result.is_in_tolerances = !solver.has_fixed_step() && std::isfinite(trial.allowed);
    return result;
  }
  // Some libraries give up by returning no state at all, which no caller can take for an answer.
  const bool has_given_up = run.outcome == SolveRun::Outcome::gave_up ||
                            (run.outcome == SolveRun::Outcome::wrong_count && run.states.empty());
  if (trial.may_give_up && has_given_up) return result;
  fault.needs_derivatives = run.has_asked_for_jacobian;
  fault.outcome = run.outcome;
  fault.message = run.message;
  fault.time = trial.times.back();
  fault.expected = trial.problem.solution(fault.time);
  result.fault = std::move(fault);
  return result;
}

std::pair<double, double> widest_gap(const SolveRun& run, double from, double to) {
  const double low = std::min(from, to);
  const double high = std::max(from, to);
  std::vector<double> times{low, high};
  std::ranges::copy_if(run.call_times, std::back_inserter(times),
                       [&](double t) { return low < t && t < high; });
  std::ranges::sort(times);
  std::pair<double, double> widest{low, 0};
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] - times[i - 1] > widest.second) widest = {times[i - 1], times[i] - times[i - 1]};
  }
  return widest;
}

}  // namespace driftless::detail
