// Formulas of the state along a run: after every step, at chosen times, and on a section.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include <driftless/convergence/detail/observed/thinning.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/problems/detail/observables.hpp>

namespace driftless::detail {

/// One integration from the problem's start.
struct Run {
  Scheme scheme;
  Problem problem;
  TimeGrid grid;
  Precision precision;

  [[nodiscard]] Constant t_end() const { return time_after(problem, grid, grid.steps); }
  /// Throws NumericalError if a step fails.
  [[nodiscard]] std::unique_ptr<Orbit> to_end(const Progress& progress) const;
};

struct RunOutcome {
  long steps = 0;
  /// Empty unless a step failed.
  std::string failure = {};
};

/// Calls `rows` with the values of the formulas at the start and after each step, a row for each
/// time, some rows at once.
RunOutcome observe_steps(const Run& run, const Observables& formulas,
                         const std::function<void(std::span<const double>)>& rows,
                         const Progress& progress);

/// Calls `row` with the values at each of `times`, which follow each other within the run. A time
/// between two steps is reached by a shorter step, which the run does not go on from.
RunOutcome observe_times(const Run& run, const Observables& formulas,
                         const std::vector<Constant>& times,
                         const std::function<void(std::span<const double>)>& row,
                         const Progress& progress);

struct SectionOutcome {
  RunOutcome run;
  /// The range of the first formula over the steps.
  double lowest = 0, highest = 0;
};

/// Calls `row` with the values wherever the first formula g passes zero upwards: in each step with
/// g(x_n) < 0 <= g(x_(n+1)). The crossing is located by a shorter step of the method itself, and so
/// has the method's order and keeps what the method keeps.
SectionOutcome observe_crossings(const Run& run, const Observables& formulas,
                                 const std::function<void(std::span<const double>)>& row,
                                 const Progress& progress);

}  // namespace driftless::detail
