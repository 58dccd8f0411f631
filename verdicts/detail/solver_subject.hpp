#pragma once

#include <driftless/convergence/detail/solver/tree_runs.hpp>
#include <driftless/verdicts/detail/evidence.hpp>

namespace driftless::detail {

/// A whole solver under examination. It keeps the runs that several properties need.
class SolverSubject {
 public:
  SolverSubject(std::shared_ptr<const WholeSolver> solver, Progress progress)
      : bench(std::move(solver), std::move(progress)) {}

  [[nodiscard]] bool takes(WholeSolver::Option option) const {
    return bench.solver().takes(option);
  }
  [[nodiscard]] bool is_adaptive() const { return !bench.solver().has_fixed_step(); }

  /// On a smooth problem.
  const RunOrder& order_without_rejections();
  const RunOrder& order();
  const SolverWork& work();

  Bench bench;

 private:
  std::optional<RunOrder> smooth_order_;
  std::optional<RunOrder> order_;
  std::optional<SolverWork> work_;
};

Evidence evidence_of(const RunOrder& order);
/// The same order, as the reason why a trial fails.
Evidence failed_trial(const RunOrder& order, std::string_view place);
Evidence evidence_of(SolverWork work);
/// `place` is where to look if there is a fault.
Evidence evidence_of(TrialSummary summary, std::string_view place);

}  // namespace driftless::detail
