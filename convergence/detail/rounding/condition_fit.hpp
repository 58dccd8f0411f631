#pragma once

#include <optional>
#include <vector>

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/numerics/detail/nonlinear/least_change.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The residuals of a method's conditions, as a function of its typed numbers. The conditions are
/// those of its theory and of the methods that it is built on. Where trees do not reach, they are
/// that the leading terms of its defects vanish on the probes.
class ConditionSystem {
 public:
  /// What to add to each typed number.
  using Moves = std::vector<Rational>;

  /// Set number `set` of the conditions, up to an order.
  struct Goal {
    std::size_t set;
    int order;
  };

  /// `with_further_weights` adds all else that a file must meet: the order conditions of embedded
  /// weights and of dense output, and those of its form.
  ConditionSystem(Method method, Progress heartbeat, bool with_further_weights = false);

  /// Their functions must not be called.
  [[nodiscard]] const std::vector<Conditions>& sets() const { return outline_; }
  /// Whether a set is about the method itself, and not about one that it is built on.
  [[nodiscard]] bool is_own(std::size_t set) const { return set >= first_own_; }
  /// Set for the conditions of further weights.
  [[nodiscard]] std::optional<CompanionKind> companion(std::size_t set) const {
    return companions_[set];
  }
  /// Residuals below this cannot be computed.
  [[nodiscard]] long double resolution() const { return resolution_; }

  /// Whether a set has anything to add, where conditions hold to within `tolerance`.
  [[nodiscard]] bool is_needed(std::size_t set, const Moves& moves, long double tolerance) const;
  /// The order that follows without trees there.
  [[nodiscard]] int proven_order(const Moves& moves, long double tolerance) const;
  [[nodiscard]] std::vector<Residual> residuals(const Moves& moves, std::span<const Goal> goals,
                                                long bits) const;

  struct Fit {
    LeastChange::Outcome outcome;
    Moves moves;
    long double residual;
    /// The best moves on the way that stay within the limit, and their largest residual.
    Moves best_within = {};
    long double residual_within = std::numeric_limits<long double>::infinity();
  };

  /// The least moves that meet the goals, where each number may move by a small multiple of its
  /// uncertainty.
  [[nodiscard]] Fit fit(std::span<const Goal> goals, const std::vector<Rational>& uncertainties,
                        const LeastChangeGoal& accuracy) const;

  /// The change in units of the `uncertainties` that would meet the goals, to first order.
  [[nodiscard]] Attribution attribution(std::span<const Goal> goals,
                                        const std::vector<Rational>& uncertainties,
                                        long bits) const;

 private:
  struct Instance;

  /// The residuals of the goals and of the `chosen` design defects. Its unknowns are the moves of
  /// the numbers that have an uncertainty, in units of that. It refers to its arguments.
  [[nodiscard]] ResidualFunction residual_function(
      std::span<const Goal> goals, const std::vector<std::size_t>& chosen,
      const std::vector<Rational>& uncertainties) const;
  /// A quick test for tables that mix a few short numbers with many long ones.
  [[nodiscard]] bool short_numbers_cannot_help(std::span<const Goal> goals,
                                               const std::vector<Rational>& uncertainties,
                                               LeastChangeGoal accuracy) const;
  /// Moves the numbers only for the goals, and for the design defects that are `chosen`.
  [[nodiscard]] Fit fit_with(std::span<const Goal> goals, const std::vector<std::size_t>& chosen,
                             const std::vector<Rational>& uncertainties,
                             const LeastChangeGoal& accuracy) const;
  [[nodiscard]] Instance instance(const Method& method, Arithmetic& arithmetic) const;

  Method method_;
  Progress heartbeat_;
  int highest_order_;
  bool with_further_weights_;
  std::vector<std::optional<CompanionKind>> companions_;
  /// Empty if no terms are measured.
  std::vector<Problem> probes_;
  std::vector<Conditions> outline_;
  std::size_t first_own_ = 0;
  long double resolution_ = 0;
};

inline long double to_long_double(const Rational& value) {
  return BigFloat(value, 64).to_long_double();
}

/// Conditions on measured defects cannot be computed below this.
long double measured_resolution();

// shaken_moves() change a residual about as much as rounding does, which saves most fits that would
// fail. Below, `change` is the largest such change.

/// No true error of a method is this small, so there is no need to be thrifty with fits.
bool is_surely_rounding(long double change);
/// Moves within the uncertainties cannot remove a larger residual.
long double removable_residual(long double change);
/// Whether a fit is likely to remove the residual, and not merely able to.
bool looks_like_rounding(long double residual, long double change);

/// A few sets of moves that each differ from `moves` by up to each number's uncertainty, at random
/// but repeatably.
std::vector<ConditionSystem::Moves> shaken_moves(const ConditionSystem::Moves& moves,
                                                 const std::vector<Rational>& uncertainties);

}  // namespace driftless::detail
