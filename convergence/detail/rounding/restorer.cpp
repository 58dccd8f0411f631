#include <driftless/convergence/detail/rounding/common_error.hpp>
#include <driftless/convergence/detail/rounding/restorer.hpp>

namespace driftless::detail {
namespace {

/// Residuals are weighed in long double, whose range must hold their squares.
constexpr long double finest_place = 0.5e-2000L;

/// Without an exact solution, conditions hold to this multiple of what the numbers leave of those
/// that were fitted. It allows for conditions that follow from these, or that are larger.
constexpr long double rough_spread = 100;

/// A fit that may end without an exact solution gets about a second.
constexpr Work work_for_exactness = 12'000'000;

/// If one Jacobian takes more than this, the numbers are left as typed, provided that each residual
/// is within this multiple of its own sensitivity. Rounding leaves about a third of that, and three
/// random moves all fall a hundred times short of it once in a million.
constexpr Work work_of_a_quick_jacobian = 6'000'000;
constexpr long double within_sensitivity = 30;

/// If they are not, and one Jacobian takes more than this, there is no fit.
constexpr Work most_work_of_a_jacobian = 60'000'000;

}  // namespace

Restorer::Restorer(const ConditionSystem& system, const Method& method,
                   std::vector<Reading> readings, long double highest_aim)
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

int Restorer::raise(std::size_t set, int highest) {
  int order = 0;
  for (profile_ = {}; order < highest;) {
    if (size_at(set, order + 1) <= tolerance()) {
      ++order;
      continue;
    }
    if (is_approximate() ||
        !(is_plausible(set, order + 1) || may_be_common_error(size_at(set, order + 1))))
      break;
    const int likeliest = likeliest_order(set, order + 1, highest);
    order = fit_highest(set, order, likeliest);
    if (order < likeliest) break;
  }
  if (order > 0) held.push_back({set, order});
  return order;
}

bool Restorer::can_reach(std::size_t set, int order) {
  accuracy_.aim = accuracy_.enough;
  for (int n = 1; n <= order; ++n) {
    if (size_at(set, n) > accuracy_.enough && !is_plausible(set, n)) return false;
  }
  return fit({set, order}) == Outcome::solved;
}

std::vector<Rational> Restorer::uncertainties(const Reading& reading) const {
  return reading.uncertainties(numbers_);
}

std::vector<Residual> Restorer::residuals_at(const Moves& at, std::size_t set) const {
  const Goal goal{set, profile_.depth};
  return system_.residuals(at, {&goal, 1}, bits_to_resolve(accuracy_.aim));
}

long double Restorer::size_at(std::size_t set, int order) {
  if (order > profile_.depth) {
    const int stride = system_.sets()[set].stride;
    const Work start = work_done;
    profile_ = {{}, (order + stride - 1) / stride * stride, {}};
    profile_.residuals = residuals_at(moves, set);
    profile_.work = work_done - start;
  }
  long double size = 0;
  for (const Residual& residual : profile_.residuals) {
    if (residual.order == order) size = std::max(size, residual.relative.size());
  }
  return size;
}

Work Restorer::work_of_a_jacobian() const {
  const Work n = std::ssize(numbers_);
  return n * (profile_.work + n * n);
}

bool Restorer::may_be_common_error(long double residual) const {
  return seeks_common_error && is_surely_rounding(residual);
}

bool Restorer::is_plausible(std::size_t set, int order) {
  const long double size = size_at(set, order);
  shortfall = std::numeric_limits<long double>::infinity();
  if (size > largest_miss) return false;
  if (profile_.sensitivity.empty()) measure_sensitivity(set);
  const long double removable = removable_residual(profile_.sensitivity[order]);
  shortfall = size > removable ? size / removable : 1;
  return size <= removable;
}

bool Restorer::is_likely(std::size_t set, int order) {
  const long double size = size_at(set, order);
  return size <= tolerance() || may_be_common_error(size) ||
         (is_plausible(set, order) && !profile_.unlikely.contains(order) &&
          looks_like_rounding(size, profile_.sensitivity[order]));
}

/// The order to try first, from `lowest` on. A method's own order is easier to fit than any below
/// it. A wrong guess costs only time, but much of it on large trees. With few digits, the
/// geometric conditions look like rounding at every order, so those are taken a little at a time.
int Restorer::likeliest_order(std::size_t set, int lowest, int highest) {
  const Conditions& conditions = system_.sets()[set];
  if (!conditions.goes_on) return lowest;
  const bool is_coarse = conditions.property != ConditionKind::order && conditions.stride == 1 &&
                         !is_surely_rounding(profile_.sensitivity[lowest]);
  int order = lowest;
  while (!is_coarse && order < highest && is_likely(set, order + 1)) ++order;
  return order;
}

/// The highest order up to `wanted` that can be fitted, or else `reached`.
int Restorer::fit_highest(std::size_t set, int reached, int wanted) {
  Outcome above = Outcome::out_of_reach;
  for (; wanted > reached; --wanted) {
    const Outcome outcome = fit({set, wanted});
    if (outcome == Outcome::solved) break;
    above = outcome;
  }
  if (above == Outcome::undecided) undecided.insert(system_.sets()[set].property);
  return wanted;
}

std::vector<long double> Restorer::changes_under(const Reading& reading, std::size_t set) const {
  const std::vector<Residual>& own = profile_.residuals;
  std::vector<long double> changes(own.size());
  for (const Moves& shaken : shaken_moves(moves, uncertainties(reading))) {
    const std::vector<Residual> other = residuals_at(shaken, set);
    for (std::size_t i = 0; i < std::min(other.size(), own.size()); ++i)
      changes[i] = std::max(changes[i], (other[i].relative - own[i].relative).size());
  }
  return changes;
}

void Restorer::measure_sensitivity(std::size_t set) {
  const std::vector<Residual>& own = profile_.residuals;
  const std::vector<long double> changes = changes_under(readings_.back(), set);
  profile_.sensitivity.resize(profile_.depth + 1);
  for (std::size_t i = 0; i < own.size(); ++i) {
    long double& largest = profile_.sensitivity[own[i].order];
    largest = std::max(largest, changes[i]);
    if (own[i].relative.size() > std::max(removable_residual(changes[i]), tolerance()))
      profile_.unlikely.insert(own[i].order);
  }
}

/// Tries the tighter readings first.
Restorer::Outcome Restorer::fit(Goal goal) {
  // The profile may have gone on to larger trees, which cost more.
  if (profile_.depth >= goal.order + system_.sets()[goal.set].stride) profile_ = {};
  long double size = 0;
  for (int order = goal.order; order > 0; --order) size = std::max(size, size_at(goal.set, order));

  Outcome outcome = Outcome::out_of_reach;
  for (std::size_t reading = reading_; reading < readings_.size(); ++reading) {
    outcome = fit_under(readings_[reading], goal);
    if (outcome != Outcome::solved) continue;
    reading_ = reading;
    return outcome;
  }
  if (may_be_common_error(size) && fit_common_error(goal) == Outcome::solved)
    return Outcome::solved;
  return outcome;
}

Restorer::Outcome Restorer::fit_under(const Reading& reading, Goal goal) {
  const std::vector<Rational> units = uncertainties(reading);
  const std::vector<long double> changes = changes_under(reading, goal.set);
  long double size = 0;
  long double change = 0;
  bool is_each_rounding = true;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (profile_.residuals[i].order > goal.order) continue;
    const long double own = profile_.residuals[i].relative.size();
    size = std::max(size, own);
    change = std::max(change, changes[i]);
    is_each_rounding =
        is_each_rounding && own <= std::max(within_sensitivity * changes[i], tolerance());
  }
  if (size > std::max(removable_residual(change), accuracy_.enough)) return Outcome::out_of_reach;

  // With few digits, only an exact solution tells rounding from the errors of the method. And a
  // later set of conditions must not undo the exactness of an earlier one.
  std::vector<Rational> tight = uncertainties();
  std::erase(tight, 0);
  std::ranges::sort(tight);
  const long double typical = to_long_double(tight[tight.size() / 2]);
  const auto tolerance_for = [&](long double residual) {
    return std::max(rough_spread * std::max(residual, typical),
                    largest_move_factor * to_long_double(tight.back()));
  };
  const bool can_approximate = may_approximate && moves.empty() &&
                               is_surely_rounding(tolerance_for(size)) &&
                               system_.sets()[goal.set].property == ConditionKind::order;
  if (can_approximate && work_of_a_jacobian() > work_of_a_quick_jacobian) {
    if (is_each_rounding && reading.least == 0 && !reading.digits && is_surely_rounding(change)) {
      rough_tolerance_ = tolerance_for(size);
      return Outcome::solved;
    }
    if (work_of_a_jacobian() > most_work_of_a_jacobian) return Outcome::out_of_reach;
  }

  std::vector<Goal> goals = held;
  goals.push_back(goal);
  LeastChangeGoal accuracy = accuracy_;
  if (can_approximate) accuracy.most_work = work_for_exactness;
  ConditionSystem::Fit found = system_.fit(goals, units, accuracy);

  if (found.outcome == Outcome::solved) {
    moves = std::move(found.moves);
    residual_ = std::max(found.residual, accuracy_.aim);
  } else if (can_approximate && found.residual_within <= largest_move_factor * typical) {
    moves = std::move(found.best_within);
    rough_tolerance_ = tolerance_for(found.residual_within);
  } else {
    return found.outcome;
  }
  profile_ = {};
  return Outcome::solved;
}

Restorer::Outcome Restorer::fit_common_error(Goal goal) {
  if (reading().least > 0 || reading().digits || work_of_a_jacobian() > most_work_of_a_jacobian)
    return Outcome::out_of_reach;
  std::vector<Goal> goals = held;
  goals.push_back(goal);
  // Short numbers that are rounded would have shown in an earlier fit.
  Reading tight = readings_.back();
  tight.shortest = reading().shortest;
  const std::vector<CommonError> errors =
      common_errors(system_, numbers_, tight, goals, bits_to_resolve(accuracy_.enough));
  // Fewer conditions could no longer tell the typo that these have shown.
  has_typo_ = has_typo_ || errors.empty();
  for (const auto& [wider, exceeds_rounding] : errors) {
    // Only the order is worth the statement that the table has fewer digits than it prints.
    if (exceeds_rounding &&
        (has_typo_ || system_.sets()[goal.set].property != ConditionKind::order))
      continue;
    if (fit_under(wider, goal) != Outcome::solved) continue;
    readings_ = {wider};
    reading_ = 0;
    has_lost_digits_ = exceeds_rounding;
    return Outcome::solved;
  }
  return Outcome::out_of_reach;
}

}  // namespace driftless::detail
