// Steps of order p compose to order p, whatever their sizes. So on the tree problem an adaptive run
// gets every tree with up to p vertices right to round-off, at any tolerance.
#pragma once

#include <driftless/convergence/detail/solver/bench.hpp>
#include <driftless/series/detail/trees/trees.hpp>

namespace driftless::detail {

/// Runs have trees of up to this many vertices. The next order alone has 1842.
inline constexpr int deepest_run = 10;

/// Some trees of one order with their subtrees, scaled so that the variable of a tree with m
/// vertices is t^m. Each comes twice: with its leaves as variables, and with t in their place.
class TreeBlock {
 public:
  struct Member {
    TreeId tree;
    bool has_time;

    friend auto operator<=>(const Member&, const Member&) = default;
  };

  explicit TreeBlock(const std::vector<Member>& tops);

  /// All trees of this order, the quadrature tree first.
  static std::vector<TreeBlock> of_order(int order, bool with_time = true);
  /// y' = m t^(m - 1), for which no step has an equation to solve.
  static Member quadrature(int order);

  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] TrialProblem problem() const;

  static int order_of(Member member);
  static std::string name_of(Member member);

 private:
  void add(Member member);

  std::vector<Member> members_;
};

/// What runs on trees show of an order.
struct RunOrder {
  /// Why the order may be higher than `lowest`.
  enum class Doubt : std::uint8_t {
    none,
    variable_order,
    /// The error on the next trees may be that of an iteration.
    iteration,
    /// The error on the next trees is neither round-off nor far above it.
    small_error,
    /// The steps were too short for an error on the next trees to show.
    short_steps,
    /// A run has not finished; see `fault`.
    no_answer,
    /// The steps stay long even on trees that they get wrong, so they tell nothing of the estimate.
    no_control,
    /// The error on the next trees falls faster than a truncation error on them can.
    no_b_series,
    /// With a fixed step, the error on the next trees is neither constant nor linear in time.
    no_trend,
    /// No larger trees were tried.
    depth,
  };

  int lowest = 0;
  Doubt doubt = Doubt::depth;
  /// The worst tree of the first order that is wrong, and its relative error.
  std::string tree = {};
  double error = 0;
  std::optional<TrialFault> fault = std::nullopt;
  /// It shows only in a run with rejected steps.
  bool follows_rejection = false;
  /// For a fixed step whose start limits the order: that of its later steps, on quadratures.
  std::optional<int> own_order = std::nullopt;
};

/// The largest relative error on the trees that is taken for round-off.
double noise_on_trees(const WholeSolver& solver);
/// An error that is this many times the noise is a truncation error. Those of successive orders
/// differ by less, so short steps cannot make one order look like round-off and the next not.
double clearance_on_trees(const WholeSolver& solver);

/// From runs on a smooth problem.
RunOrder order_of_steps(Bench& bench);
/// Whether all trees of this order are right whose leaves are variables.
bool holds_without_time(Bench& bench, int order);
/// Lowers `known` to what runs with forced rejections of steps show.
RunOrder order_after_rejections(Bench& bench, const RunOrder& known);
/// Lowers `known` to what outputs between the steps show.
RunOrder order_of_outputs(Bench& bench, const RunOrder& known);

/// An error estimate of order q vanishes on the trees with up to q vertices, so on those the steps
/// stay long at any tolerance. `steps` is the order of the solver.
RunOrder order_of_estimate(Bench& bench, const RunOrder& steps);

/// The global order of a solver with a fixed step, which may have a history.
RunOrder order_with_history(Bench& bench);

}  // namespace driftless::detail
