#include <driftless/verdicts/detail/solver_subject.hpp>

namespace driftless::detail {

const RunOrder& SolverSubject::order_without_rejections() {
  if (!smooth_order_)
    smooth_order_ = is_adaptive() ? order_of_steps(bench) : order_with_history(bench);
  return *smooth_order_;
}

const RunOrder& SolverSubject::order() {
  if (!is_adaptive()) return order_without_rejections();
  if (!order_) order_ = order_after_rejections(bench, order_without_rejections());
  return *order_;
}

const SolverWork& SolverSubject::work() {
  if (!work_) work_ = work_on_forced_pair(bench);
  return *work_;
}

Evidence evidence_of(const RunOrder& order) {
  using enum RunOrder::Doubt;
  using Cause = reason::OnlyLowerBound::Cause;
  const Level level = Level::exactly(order.lowest);
  Evidence evidence{Source::runs_on_trees, order.doubt == none ? level : level.or_more()};
  Reasons& reasons = evidence.reasons;
  if (order.own_order) reasons.emplace_back(reason::LimitedByStart{*order.own_order});
  if (!order.tree.empty())
    reasons.emplace_back(reason::WrongTree{order.tree, order.error, order.follows_rejection});
  if (order.doubt == variable_order) reasons.emplace_back(reason::VariableOrder{});
  for (const auto& [doubt, cause] : {std::pair{iteration, Cause::iteration},
                                     {small_error, Cause::small_error},
                                     {short_steps, Cause::short_steps},
                                     {no_answer, Cause::no_answer},
                                     {no_control, Cause::no_control},
                                     {no_b_series, Cause::no_b_series},
                                     {no_trend, Cause::no_trend},
                                     {depth, Cause::depth}}) {
    if (order.doubt == doubt) reasons.emplace_back(reason::OnlyLowerBound{cause});
  }
  if (order.fault) reasons.emplace_back(reason::FailingCall{*order.fault});
  return evidence;
}

Evidence failed_trial(const RunOrder& order, std::string_view place) {
  Evidence evidence = evidence_of(order);
  evidence.level = evidence.shown = Level::not_every();
  evidence.reasons.emplace_back(reason::WhereToLook{place});
  return evidence;
}

Evidence evidence_of(SolverWork work) {
  if (work.points.empty()) return {};
  return {.source = Source::trials, .data = std::move(work)};
}

Evidence evidence_of(TrialSummary summary, std::string_view place) {
  Evidence evidence{Source::trials, Level::of(!summary.fault)};
  if (const std::optional<TrialFault>& fault = summary.fault) {
    evidence.reasons = {reason::FailingCall{*fault}};
    // A crash or a wrong number of states tells its own cause.
    if (fault->outcome <= SolveRun::Outcome::over_budget)
      evidence.reasons.emplace_back(reason::WhereToLook{place});
  }
  evidence.data = std::move(summary);
  return evidence;
}

}  // namespace driftless::detail
