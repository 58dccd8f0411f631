#pragma once

#include <algorithm>
#include <limits>
#include <set>
#include <vector>

#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

inline long double to_long_double(const Rational& value) {
  return BigFloat(value, 64).to_long_double();
}

/// Raises the order of one set of conditions after the other, and keeps what it has reached.
class Restorer {
 public:
  using Goal = ConditionSystem::Goal;
  using Moves = ConditionSystem::Moves;
  using Outcome = LeastChange::Outcome;

  /// Conditions hold once their residuals are this fraction of the smallest uncertainty. No slip in
  /// a typed digit is that small.
  static constexpr long double enough_fraction = 1e-9L;
  /// A fit goes on to this, so that the error of a step stands clear of it at steps that are tiny.
  static constexpr long double usual_aim = 1e-70L;
  /// What a residual of the fit can grow to in a condition that follows from the fitted ones.
  static constexpr long double spread = 1e6L;
  /// Residuals are weighed in long double, whose range must hold their squares.
  static constexpr long double finest_place = 0.5e-2000L;

  Restorer(const ConditionSystem& system, const Method& method, std::vector<Reading> readings,
           long double highest_aim = usual_aim)
      : system_(system), numbers_(method.data().numbers), readings_(std::move(readings)) {
    long double smallest = 1;
    // More digits may be typed than are trusted, and the fit must also remove the error of those.
    long double finest = 1;
    for (const TypedNumber& number : numbers_) {
      const Rational uncertainty = readings_[0].uncertainty(number);
      if (uncertainty == 0) continue;
      smallest = std::min(smallest, to_long_double(uncertainty));
      finest = std::min({finest, smallest, to_long_double(number.literal.last_place)});
    }
    if (finest < finest_place)
      throw InputError(method.name() + ": the limit for a rounded number is 2000 decimal places");
    const long double aim = std::min(highest_aim, finest * enough_fraction * enough_fraction);
    accuracy_ = {largest_move_factor, smallest,
                 std::max(smallest * enough_fraction, system.resolution()),
                 std::max(aim, system.resolution())};
    residual_ = accuracy_.aim;
    is_blurred_ = accuracy_.aim * spread > smallest;
  }

  /// Returns the order up to which the set holds, at most `highest`.
  int raise(std::size_t set, int highest) {
    int order = 0;
    for (profile_ = {}; order < highest;) {
      if (size_at(set, order + 1) <= tolerance()) {
        ++order;
        continue;
      }
      if (!is_plausible(set, order + 1)) break;
      const int likeliest = likeliest_order(set, order + 1, highest);
      order = fit_highest(set, order, likeliest);
      if (order < likeliest) break;
    }
    if (order > 0) held.push_back({set, order});
    return order;
  }

  /// Whether the set can be made to hold up to `order`. The fit goes no further than it must.
  bool can_reach(std::size_t set, int order) {
    accuracy_.aim = accuracy_.enough;
    for (int n = 1; n <= order; ++n) {
      if (size_at(set, n) > accuracy_.enough && !is_plausible(set, n)) return false;
    }
    return fit({set, order}) == Outcome::solved;
  }

  [[nodiscard]] long double tolerance() const { return spread * residual_; }
  [[nodiscard]] const Reading& reading() const { return readings_[reading_]; }
  [[nodiscard]] std::vector<Rational> uncertainties() const { return uncertainties(reading_); }
  /// False if the typed numbers meet every condition that any within their uncertainties do.
  [[nodiscard]] bool has_moved() const { return !moves.empty() || is_blurred_; }

  Moves moves;
  std::vector<Goal> held;
  std::set<ConditionKind> undecided;
  /// A condition that is missed by more is not worth a fit.
  long double largest_miss = std::numeric_limits<long double>::infinity();
  /// The last residual that was weighed, over the most that moves can remove; at least 1.
  long double shortfall = 1;

 private:
  /// The residuals of one set at the present moves, and after some random ones, by order.
  struct Profile {
    std::vector<Residual> residuals;
    int depth = 0;
    std::vector<long double> sensitivity;
    /// The orders with a condition that is missed by more than that very condition can move.
    std::set<int> unlikely = {};
  };

  [[nodiscard]] std::vector<Rational> uncertainties(std::size_t reading) const {
    std::vector<Rational> all;
    all.reserve(numbers_.size());
    for (const TypedNumber& number : numbers_)
      all.push_back(readings_[reading].uncertainty(number));
    return all;
  }

  [[nodiscard]] std::vector<Residual> residuals_at(const Moves& at, std::size_t set) const {
    const Goal goal{set, profile_.depth};
    return system_.residuals(at, {&goal, 1}, bits_to_resolve(accuracy_.aim));
  }

  long double size_at(std::size_t set, int order) {
    if (order > profile_.depth) {
      const int stride = system_.sets()[set].stride;
      profile_ = {{}, (order + stride - 1) / stride * stride, {}};
      profile_.residuals = residuals_at(moves, set);
    }
    long double size = 0;
    for (const Residual& residual : profile_.residuals) {
      if (residual.order == order) size = std::max(size, residual.relative.size());
    }
    return size;
  }

  bool is_plausible(std::size_t set, int order) {
    const long double size = size_at(set, order);
    shortfall = std::numeric_limits<long double>::infinity();
    if (size > largest_miss) return false;
    if (profile_.sensitivity.empty()) measure_sensitivity(set);
    const long double removable = removable_residual(profile_.sensitivity[order]);
    shortfall = size > removable ? size / removable : 1;
    return size <= removable;
  }

  bool is_likely(std::size_t set, int order) {
    return size_at(set, order) <= tolerance() ||
           (is_plausible(set, order) && !profile_.unlikely.contains(order) &&
            looks_like_rounding(size_at(set, order), profile_.sensitivity[order]));
  }

  /// The order to try first, from `lowest` on. A method's own order is easier to fit than any below
  /// it. A wrong guess costs only time, but much of it on large trees. With few digits, the
  /// geometric conditions look like rounding at every order, so those are taken a little at a time.
  int likeliest_order(std::size_t set, int lowest, int highest) {
    const Conditions& conditions = system_.sets()[set];
    if (!conditions.goes_on) return lowest;
    const bool is_coarse = conditions.property != ConditionKind::order && conditions.stride == 1 &&
                           !is_surely_rounding(profile_.sensitivity[lowest]);
    int order = lowest;
    while (!is_coarse && order < highest && is_likely(set, order + 1)) ++order;
    return order;
  }

  /// The highest order up to `wanted` that can be fitted, or else `reached`.
  int fit_highest(std::size_t set, int reached, int wanted) {
    Outcome above = Outcome::out_of_reach;
    for (; wanted > reached; --wanted) {
      const Outcome outcome = fit({set, wanted});
      if (outcome == Outcome::solved) break;
      above = outcome;
    }
    if (above == Outcome::undecided) undecided.insert(system_.sets()[set].property);
    return wanted;
  }

  void measure_sensitivity(std::size_t set) {
    const std::vector<Residual>& own = profile_.residuals;
    std::vector<long double> changes(own.size());
    for (const Moves& shaken : shaken_moves(moves, uncertainties(readings_.size() - 1))) {
      const std::vector<Residual> other = residuals_at(shaken, set);
      for (std::size_t i = 0; i < std::min(other.size(), own.size()); ++i)
        changes[i] = std::max(changes[i], (other[i].relative - own[i].relative).size());
    }
    profile_.sensitivity.resize(profile_.depth + 1);
    for (std::size_t i = 0; i < own.size(); ++i) {
      long double& largest = profile_.sensitivity[own[i].order];
      largest = std::max(largest, changes[i]);
      if (own[i].relative.size() > std::max(removable_residual(changes[i]), tolerance()))
        profile_.unlikely.insert(own[i].order);
    }
  }

  /// Tries the tighter readings first.
  Outcome fit(Goal goal) {
    std::vector<Goal> goals = held;
    goals.push_back(goal);
    Outcome outcome = Outcome::out_of_reach;
    for (std::size_t reading = reading_; reading < readings_.size(); ++reading) {
      ConditionSystem::Fit found = system_.fit(goals, uncertainties(reading), accuracy_);
      outcome = found.outcome;
      if (outcome != Outcome::solved) continue;
      moves = std::move(found.moves);
      residual_ = std::max(found.residual, accuracy_.aim);
      reading_ = reading;
      profile_ = {};
      break;
    }
    return outcome;
  }

  const ConditionSystem& system_;
  const std::vector<TypedNumber>& numbers_;
  std::vector<Reading> readings_;
  std::size_t reading_ = 0;
  LeastChangeGoal accuracy_{};
  long double residual_;
  /// The residuals are too coarse to tell the typed numbers from restored ones.
  bool is_blurred_;
  Profile profile_;
};

}  // namespace driftless::detail
