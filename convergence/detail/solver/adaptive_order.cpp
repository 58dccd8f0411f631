#include <algorithm>
#include <cmath>
#include <map>

#include <driftless/convergence/detail/solver/tree_runs.hpp>

namespace driftless::detail {
namespace {

using Doubt = RunOrder::Doubt;

/// It is loose, so that steps are long and their truncation errors large.
constexpr double loose_tolerance = 1e-3;
/// An iteration that stops early at the loose tolerance may converge at one of these.
constexpr std::array tolerances_for_iterations{1e-5, 1e-7};

/// Steps of size h leave a relative error of at least this times h^(m-1) on the first trees that
/// are wrong, if those have m vertices. Methods with minimised error constants have about 0.1.
constexpr double least_error_constant = 1e-2;

/// The error of a method of fixed order p falls like h^(p+1) on the first trees that are wrong. One
/// that falls this many times further comes from a start at low order.
constexpr double fall_of_variable_order = 100;

constexpr std::uint64_t budget_of_a_run = 10'000;

struct RunKind {
  bool has_jump = false;
  bool has_outputs = false;
};

/// One run on a block.
struct TreeRun {
  Attempt attempt;
  /// The largest error of any tree, and that of the quadrature tree if the block has it.
  double error = 0;
  double quadrature_error = 0;
  TreeBlock::Member worst{};
  double longest_gap = 0;
};

/// An iteration comes back to its stage times. So does an explicit method, but at most twice.
bool iterates(const SolveRun& run) {
  std::map<double, int> visits;
  for (const double time : run.stage_times) ++visits[time];
  const auto share_with = [&](int least) {
    return static_cast<double>(std::ranges::count_if(
               visits, [&](const auto& visit) { return visit.second >= least; })) /
           static_cast<double>(visits.size());
  };
  return run.uses_jacobian ? share_with(2) > 0.5 : share_with(3) > 0.75;
}

TreeRun run_on(Bench& bench, const TreeBlock& block, RunKind kind, double tolerance) {
  Trial trial{block.problem(), {0, 1}, {tolerance, tolerance}, HUGE_VAL, budget_of_a_run};
  // A start at low order then leaves an error that is clear of round-off.
  trial.options.first_step = 0.125;
  if (kind.has_outputs) trial.times = {0, 0.29, 0.61, 0.83, 1};
  if (kind.has_jump) {
    trial.problem.rates.push_back("30*" + unit_jump(0.37));
    trial.problem.solution = [trees = trial.problem.solution](double t) {
      System::Vector y = trees(t);
      y.push_back(30 * std::max(t - 0.37, 0.0));
      return y;
    };
  }
  TreeRun result{bench.run(trial)};
  const SolveRun& run = result.attempt.run;
  if (!run.has_finished()) return result;
  result.longest_gap = widest_gap(run, 0, 1).second;
  for (std::size_t k = 0; k < run.states.size(); ++k) {
    const System::Vector expected = trial.problem.solution(trial.times[k + 1]);
    for (std::size_t i = 0; i < block.members().size(); ++i) {
      const TreeBlock::Member member = block.members()[i];
      const double difference = std::abs(run.states[k][i] - expected[i]);
      const double error = std::isnan(difference) ? HUGE_VAL : difference;
      if (member == TreeBlock::quadrature(TreeBlock::order_of(member)))
        result.quadrature_error = std::max(result.quadrature_error, error);
      if (error <= result.error) continue;
      result.error = error;
      result.worst = member;
      TrialFault& fault = result.attempt.fault.emplace(
          fault_in(bench.solver(), trial, TrialFault::Kind::wrong_state));
      fault.needs_derivatives = run.has_asked_for_jacobian;
      fault.time = trial.times[k + 1];
      fault.expected = expected;
      fault.obtained = run.states[k];
      fault.size = error;
      fault.allowed = noise_on_trees(bench.solver());
    }
  }
  return result;
}

/// Goes through the trees by rising order, until one is wrong.
class OrderSearch {
 public:
  OrderSearch(Bench& bench, RunKind kind)
      : bench_(bench),
        kind_(kind),
        noise_(noise_on_trees(bench.solver())),
        clear_(noise_ * clearance_on_trees(bench.solver())) {}

  RunOrder up_to(int highest) {
    for (int order = 1; order <= highest; ++order) {
      for (const TreeBlock& block : TreeBlock::of_order(order)) {
        if (std::optional<RunOrder> found = examine(block, order)) return *found;
      }
    }
    return {highest, Doubt::depth};
  }

 private:
  /// Empty if every tree of the block is right.
  std::optional<RunOrder> examine(const TreeBlock& block, int order) {
    const TreeRun run = run_on(bench_, block, kind_, loose_tolerance);
    RunOrder found{order - 1, Doubt::none,       TreeBlock::name_of(run.worst),
                   run.error, run.attempt.fault, kind_.has_jump};
    if (!run.attempt.run.has_finished())
      return RunOrder{order - 1, Doubt::no_answer, "", 0, found.fault};
    if (run.error <= noise_) {
      // A run with a jump only adds to the evidence of one without.
      if (kind_.has_jump || could_show_an_error(run, order)) return std::nullopt;
      return RunOrder{order - 1, Doubt::short_steps};
    }
    if (iterates(run.attempt.run) && run.quadrature_error <= noise_) {
      if (is_right_once_converged(block, order)) return std::nullopt;
      found.doubt = Doubt::iteration;
    } else if (run.error < clear_ || may_be_from_differences(run, order)) {
      found.doubt = Doubt::small_error;
    }
    if (!kind_.has_jump && !kind_.has_outputs && has_variable_order(order))
      return RunOrder{order - 1, Doubt::variable_order};
    if (found.doubt == Doubt::none && !kind_.has_jump && !kind_.has_outputs &&
        falls_too_fast(block, run, order))
      found.doubt = Doubt::no_b_series;
    if (found.doubt == Doubt::none) use_smallest_problem(run, found);
    return found;
  }

  [[nodiscard]] bool could_show_an_error(const TreeRun& run, int order) const {
    return least_error_constant * std::pow(run.longest_gap, order - 1) > noise_;
  }

  /// A Rosenbrock method passes the error of a Jacobian by differences on to its result.
  static bool may_be_from_differences(const TreeRun& run, int order) {
    constexpr double far_below_truncation = least_error_constant / 100;
    return run.attempt.run.has_close_calls &&
           run.error < far_below_truncation * std::pow(run.longest_gap, order - 1);
  }

  /// An exponential method or a W-method errs by O(h^p) even on the smallest trees. On large trees
  /// the times of the calls tell the step size too roughly for this test.
  bool falls_too_fast(const TreeBlock& block, const TreeRun& loose, int order) {
    constexpr int largest_tree = 4;
    constexpr double margin = 20;
    if (order > largest_tree) return false;
    const TreeRun tight = run_on(bench_, block, {}, std::max(bench_.tight().tolerance, 1e-8));
    if (!tight.attempt.run.has_finished()) return false;
    return margin * std::max(tight.error, noise_) <
           loose.error * std::pow(tight.longest_gap / loose.longest_gap, order - 1);
  }

  bool is_right_once_converged(const TreeBlock& block, int order) {
    return std::ranges::any_of(tolerances_for_iterations, [&](double tolerance) {
      const TreeRun run = run_on(bench_, block, kind_, tolerance);
      return run.attempt.run.has_finished() && run.error <= noise_ &&
             could_show_an_error(run, order);
    });
  }

  /// A small error at `first_wrong` may be that of a very short first step, so the next orders are
  /// tried too.
  bool has_variable_order(int first_wrong) {
    for (int order = first_wrong; order <= std::min(first_wrong + 2, deepest_run); ++order) {
      const TreeBlock block({TreeBlock::quadrature(order)});
      const TreeRun loose = run_on(bench_, block, {}, loose_tolerance);
      if (loose.error < clear_) continue;
      const TreeRun tight = run_on(bench_, block, {}, bench_.tight().tolerance);
      const double expected = loose.error * std::pow(tight.longest_gap / loose.longest_gap, order);
      return tight.attempt.run.has_finished() &&
             fall_of_variable_order * std::max(tight.error, noise_) < expected;
    }
    return false;
  }

  /// The quadrature tree is one variable, and any other needs its subtrees only.
  void use_smallest_problem(const TreeRun& run, RunOrder& found) {
    for (const TreeBlock::Member top : {TreeBlock::quadrature(found.lowest + 1), run.worst}) {
      const TreeRun alone = run_on(bench_, TreeBlock({top}), kind_, loose_tolerance);
      if (alone.error < clear_) continue;
      found.tree = TreeBlock::name_of(alone.worst);
      found.error = alone.error;
      found.fault = alone.attempt.fault;
      return;
    }
  }

  Bench& bench_;
  RunKind kind_;
  double noise_;
  double clear_;
};

RunOrder lowered_by(Bench& bench, RunKind kind, const RunOrder& known) {
  if (known.doubt == Doubt::variable_order) return known;
  const RunOrder found = OrderSearch(bench, kind).up_to(known.lowest);
  // A solver that cannot cross the jump fails the trial of step rejection.
  const bool says_nothing = kind.has_jump && found.doubt == Doubt::no_answer;
  return found.doubt == Doubt::depth || says_nothing ? known : found;
}

}  // namespace

RunOrder order_of_steps(Bench& bench) { return OrderSearch(bench, {}).up_to(deepest_run); }

bool holds_without_time(Bench& bench, int order) {
  return std::ranges::all_of(TreeBlock::of_order(order, false), [&](const TreeBlock& block) {
    const TreeRun run = run_on(bench, block, {}, loose_tolerance);
    return run.attempt.run.has_finished() && run.error <= noise_on_trees(bench.solver()) &&
           least_error_constant * std::pow(run.longest_gap, order - 1) >
               noise_on_trees(bench.solver());
  });
}

RunOrder order_after_rejections(Bench& bench, const RunOrder& known) {
  return lowered_by(bench, {.has_jump = true}, known);
}

RunOrder order_of_outputs(Bench& bench, const RunOrder& known) {
  return lowered_by(bench, {true, true}, lowered_by(bench, {.has_outputs = true}, known));
}

RunOrder order_of_estimate(Bench& bench, const RunOrder& steps) {
  // With steps this much shorter than on y' = 1, the estimate has limited them. Between the two
  // shares, the growth of the step size from a small first step could explain it too.
  constexpr double limited = 0.2;
  constexpr double unlimited = 0.35;
  if (steps.doubt == Doubt::variable_order) return {0, Doubt::variable_order};
  const WholeSolver& solver = bench.solver();
  const bool has_first_step = solver.takes(&SolveOptions::first_step);
  const double tolerance = 10 * noise_on_trees(solver);
  std::uint64_t budget = budget_of_a_run;
  const auto run = [&](const TreeBlock& block) {
    Trial trial{block.problem(),
                {0, 1},
                {tolerance, tolerance, 1},
                HUGE_VAL,
                budget + 20 * block.members().size()};
    return bench.run(trial);
  };
  const Attempt free = run(TreeBlock({TreeBlock::quadrature(1)}));
  if (!free.run.has_finished()) return {0, Doubt::no_answer, "", 0, free.fault};
  const double free_gap = widest_gap(free.run, 0, 1).second;
  const bool is_one_step =
      has_first_step && free_gap > 1 / free.run.calls / 2 && free.run.calls < 50;
  // More calls than this show well enough that the steps are short.
  budget = 10 * static_cast<std::uint64_t>(free.run.calls) + 200;
  for (int order = 2; order <= deepest_run; ++order) {
    if (steps.doubt == Doubt::none && order > steps.lowest + 1) return {0, Doubt::no_control};
    if (least_error_constant * std::pow(free_gap, order) < tolerance)
      return {order - 1, Doubt::short_steps};
    for (const TreeBlock& block : TreeBlock::of_order(order)) {
      const Attempt next = run(block);
      const bool is_dear = next.run.outcome == SolveRun::Outcome::over_budget;
      if (!next.run.has_finished() && !is_dear)
        return {order - 1, Doubt::no_answer, "", 0, next.fault};
      const double share = is_dear ? 0 : widest_gap(next.run, 0, 1).second / free_gap;
      if (share > (is_one_step ? 0.99 : unlimited)) continue;
      if (share > limited && !is_one_step) return {order - 1, Doubt::short_steps};
      // An iteration that fails shortens the steps too, but it cannot fail on a quadrature.
      const Attempt alone = run(TreeBlock({TreeBlock::quadrature(order)}));
      const bool is_estimate = !iterates(next.run) || !alone.run.has_finished() ||
                               widest_gap(alone.run, 0, 1).second < limited * free_gap;
      return {order - 1, is_estimate ? Doubt::none : Doubt::iteration};
    }
  }
  return {deepest_run, Doubt::depth};
}

}  // namespace driftless::detail
