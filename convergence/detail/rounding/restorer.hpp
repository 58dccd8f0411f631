#pragma once

#include <set>

#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

/// Raises the order of one set of conditions after the other, and keeps what it has reached.
class Restorer {
 public:
  using Goal = ConditionSystem::Goal;
  using Moves = ConditionSystem::Moves;
  using Outcome = LeastChange::Outcome;

  /// Conditions hold once their residuals are this fraction of the smallest uncertainty. No typo is
  /// that small.
  static constexpr long double enough_fraction = 1e-9L;
  /// A fit goes on to this, so that the local error stands clear of it at tiny step sizes.
  static constexpr long double usual_aim = 1e-70L;
  /// What a residual of the fit can grow to in a condition that follows from the fitted ones.
  static constexpr long double spread = 1e6L;

  Restorer(const ConditionSystem& system, const Method& method, std::vector<Reading> readings,
           long double highest_aim = usual_aim);

  /// Returns the order up to which the set holds, at most `highest`.
  int raise(std::size_t set, int highest);

  /// Whether the set can be made to hold up to `order`. The fit goes no further than it must.
  bool can_reach(std::size_t set, int order);

  /// A condition holds if its residual is within this.
  [[nodiscard]] long double tolerance() const {
    return rough_tolerance_.value_or(spread * residual_);
  }
  [[nodiscard]] const Reading& reading() const { return readings_[reading_]; }
  [[nodiscard]] std::vector<Rational> uncertainties() const { return uncertainties(reading()); }

  /// False if the typed numbers meet every condition that any within their uncertainties do.
  [[nodiscard]] bool has_moved() const { return !moves.empty() || is_blurred_ || is_approximate(); }
  /// The conditions hold to the rounding of the numbers, but no exact solution was found nearby.
  [[nodiscard]] bool is_approximate() const { return rough_tolerance_.has_value(); }
  /// The order rests on errors in all numbers that are larger than any rounding explains.
  [[nodiscard]] bool has_lost_digits() const { return has_lost_digits_; }

  Moves moves;
  std::vector<Goal> held;
  std::set<ConditionKind> undecided;
  /// A condition that is missed by more is not worth a fit.
  long double largest_miss = std::numeric_limits<long double>::infinity();
  /// The last residual that was weighed, over the most that moves can remove; at least 1.
  long double shortfall = 1;
  bool may_approximate = true;
  bool seeks_common_error = false;

 private:
  /// The residuals of one set at the present moves, and after some random ones, by order.
  struct Profile {
    std::vector<Residual> residuals;
    int depth = 0;
    std::vector<long double> sensitivity;
    /// The orders with a condition that is missed by more than that very condition can move.
    std::set<int> unlikely = {};
    /// What it took to compute the residuals.
    Work work = 0;
  };

  [[nodiscard]] std::vector<Rational> uncertainties(const Reading& reading) const;
  [[nodiscard]] std::vector<Residual> residuals_at(const Moves& at, std::size_t set) const;
  /// How far each residual of the profile moves when the numbers do so by their uncertainties.
  [[nodiscard]] std::vector<long double> changes_under(const Reading& reading,
                                                       std::size_t set) const;
  long double size_at(std::size_t set, int order);
  bool is_plausible(std::size_t set, int order);
  bool is_likely(std::size_t set, int order);
  [[nodiscard]] Work work_of_a_jacobian() const;
  [[nodiscard]] bool may_be_common_error(long double residual) const;
  void measure_sensitivity(std::size_t set);
  int likeliest_order(std::size_t set, int lowest, int highest);
  int fit_highest(std::size_t set, int reached, int wanted);
  Outcome fit(Goal goal);
  Outcome fit_under(const Reading& reading, Goal goal);
  Outcome fit_common_error(Goal goal);

  const ConditionSystem& system_;
  const std::vector<TypedNumber>& numbers_;
  std::vector<Reading> readings_;
  std::size_t reading_ = 0;
  LeastChangeGoal accuracy_{};
  long double residual_;
  /// The residuals are too coarse to tell the typed numbers from restored ones.
  bool is_blurred_;
  std::optional<long double> rough_tolerance_;
  bool has_lost_digits_ = false;
  bool has_typo_ = false;
  Profile profile_;
};

}  // namespace driftless::detail
