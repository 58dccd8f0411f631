// One call of a solver on a problem with a known solution, and what can be wrong with its answer.
#pragma once

#include <driftless/convergence/detail/solver/trial_problems.hpp>
#include <driftless/methods/detail/code/whole_solver.hpp>

namespace driftless::detail {

struct Trial {
  TrialProblem problem;
  std::vector<double> times;
  /// Its tolerances set the scale of the error, also for a solver that does not take them.
  SolveOptions options;
  /// The largest error that passes, in units of atol + rtol |y|.
  double allowed = 0;
  std::uint64_t budget = 0;
  /// An error that is reported to the caller is a right answer too.
  bool may_give_up = false;
};

/// A call that shows a fault.
struct TrialFault {
  enum class Kind : std::uint8_t {
    /// `outcome` says what became of it.
    no_answer,
    /// The state at `time` is not the one expected.
    wrong_state,
    /// It returns a state at `time`, where there is no solution.
    no_solution,
    /// It calls the field at `time`, outside the interval.
    call_outside,
    /// There is no call of the field between `time` and `time + size`.
    long_step,
    /// No call of the field moves with `first_step`.
    first_step_ignored,
    /// The state at `time` is not that of an earlier run of the same call.
    not_repeated,
    /// The state at `time` misses the tolerance, and has the digits of one for a looser `rtol`.
    rtol_ignored,
  };

  Kind kind;
  std::vector<std::string> formulas;
  /// With the options that the solver was given.
  SolveCall call;
  SolveRun::Outcome outcome = SolveRun::Outcome::finished;
  std::string message = {};
  double time = 0;
  System::Vector expected = {};
  System::Vector obtained = {};
  /// The largest error of a component, and the error that was allowed for it.
  double size = 0;
  double allowed = 0;
  bool needs_derivatives = false;
};

/// What one trial has shown.
struct Attempt {
  SolveRun run;
  /// The largest error, in the units of Trial::allowed; 0 without an answer.
  double error = 0;
  std::optional<TrialFault> fault = std::nullopt;
  /// The unit is the tolerance that the solver was given, and the error was judged.
  bool is_in_tolerances = false;
};

/// What a set of trials has shown, up to the first fault.
struct TrialSummary {
  int solves = 0;
  int refusals = 0;
  /// In units of the tolerance. It stays 0 with a fixed step, which has none.
  double largest_error = 0;
  double most_calls = 0;
  std::optional<TrialFault> fault = std::nullopt;

  /// False once there is a fault.
  bool add(const Attempt& attempt);
};

Attempt attempt(const WholeSolver& solver, const Trial& trial);

/// A fault of this kind in the call of a trial; the caller fills in the rest.
TrialFault fault_in(const WholeSolver& solver, const Trial& trial, TrialFault::Kind kind);

/// The longest part of [from, to] without a call of the field, as its start and its length. Some
/// step was at least as long.
std::pair<double, double> widest_gap(const SolveRun& run, double from, double to);

}  // namespace driftless::detail
