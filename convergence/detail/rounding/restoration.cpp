#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

using Goal = ConditionSystem::Goal;
using Moves = ConditionSystem::Moves;
using Outcome = LeastChange::Outcome;

/// Conditions hold once their residuals are this share of the smallest reach. No slip in a typed
/// digit is that small.
constexpr long double enough_share = 1e-9L;
/// A fit goes on to this, so that the error of a step stands clear of it at steps that are tiny.
constexpr long double usual_aim = 1e-70L;
/// What a residual of the fit can grow to in a condition that follows from the fitted ones.
constexpr long double spread = 1e6L;
/// Fewer digits than this say too little about a method to hint at.
constexpr int fewest_useful_digits = 3;

long double to_long_double(const Rational& value) { return BigFloat(value, 64).to_long_double(); }

/// Raises the order of one set of conditions after the other, and keeps what it has reached.
class Restorer {
 public:
  Restorer(const ConditionSystem& system, const Method& method, std::vector<Reading> readings)
      : system_(system), numbers_(method.data().numbers), readings_(std::move(readings)) {
    long double smallest = 1;
    for (const Rational& reach : reaches(0)) {
      if (reach != 0) smallest = std::min(smallest, to_long_double(reach));
    }
    const long double aim = std::min(usual_aim, smallest * enough_share * enough_share);
    accuracy_ = {most_reaches, smallest, std::max(smallest * enough_share, system.resolution()),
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
  [[nodiscard]] std::vector<Rational> reaches() const { return reaches(reading_); }
  /// False if the typed numbers meet every condition that any within reach do.
  [[nodiscard]] bool has_moved() const { return !moves.empty() || is_blurred_; }

  Moves moves;
  std::vector<Goal> held;
  std::set<Property> undecided;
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

  [[nodiscard]] std::vector<Rational> reaches(std::size_t reading) const {
    std::vector<Rational> all;
    all.reserve(numbers_.size());
    for (const TypedNumber& number : numbers_) all.push_back(readings_[reading].reach(number));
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
    const bool is_coarse = conditions.property != Property::order && conditions.stride == 1 &&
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
    for (const Moves& shaken : shaken_moves(moves, reaches(readings_.size() - 1))) {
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
      ConditionSystem::Fit found = system_.fit(goals, reaches(reading), accuracy_);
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

/// The same method, with no numbers left to restore.
Method settled(const Method& method, const CoefficientNoise& noise) {
  auto data = std::make_shared<MethodData>(method.data());
  data->numbers.clear();
  data->noise = noise;
  data->restoration = nullptr;
  return Method(std::move(data));
}

/// Ties the restored method to the one that was typed, which is the one that people run.
std::string compare_steps(const Method& typed, const Method& restored, long double rounding) {
  // Large coefficients of both signs amplify their rounding, but not this much.
  constexpr long double most_amplification = 1e6L;
  const Problem problem = Scheme(typed).probes().front();
  const Precision precision = Precision::built_in().back();
  const Site site = sites_of(problem, Precision::built_in().front())->front();
  const BigFloat h = ldexp(BigFloat(1, 2), first_step_exponent(problem) - 3);
  const auto own = Scheme(typed).orbit(problem, precision);
  const auto other = Scheme(restored).orbit(problem, precision);
  if (!step_from(*own, site, h) || !step_from(*other, site, h)) return "";
  const long double share =
      distance(own->increment(), other->increment()) / largest(own->increment());
  if (share > most_amplification * std::max(rounding, precision.epsilon())) {
    throw NumericalError(
        fmt::format("moving the last digits of {} changes a step by the share {}, so they are too "
                    "few to tell what method is meant",
                    typed.name(), scientific(share, 2)));
  }
  return fmt::format(", whose step differs from the typed method's by the share {}",
                     scientific(share, 1));
}

void record_closeness(const ConditionSystem& system, const Restorer& restorer,
                      Restoration& result) {
  const long bits = bits_to_resolve(restorer.tolerance());
  for (const Goal& goal : restorer.held) {
    Restoration::Closeness closeness;
    int first_order = 0;
    for (const Residual& residual : system.residuals({}, {&goal, 1}, bits)) {
      if (residual.absolute <= restorer.tolerance()) continue;
      if (first_order == 0) first_order = residual.order;
      if (residual.order == first_order)
        closeness.first = std::max(closeness.first, residual.absolute);
      closeness.largest = std::max(closeness.largest, residual.absolute);
    }
    Restoration::Closeness& known = result.closeness[system.sets()[goal.set].property];
    if (known.first == 0) known.first = closeness.first;
    known.largest = std::max(known.largest, closeness.largest);
  }
}

/// Whether the restored value needs fewer digits than were typed, so that no rounding of it could
/// have given them.
bool is_shorter(const Literal& typed, const Rational& move, long double tolerance) {
  if (typed.is_fraction() || abs(move) * 2 < typed.last_place) return false;
  constexpr int short_decimal = 3;
  const Rational units = (typed.value + move) / typed.last_place /
                         power_of_ten(std::max(typed.significant_digits - short_decimal, 0));
  const Rational nearest(static_cast<long>(std::lround(units.get_d())));
  return std::abs(to_long_double(units - nearest)) <= spread * tolerance;
}

/// Leaves out the numbers that play no part, such as those of other weights in the same file.
std::vector<TypedNumber> those_moved(const std::vector<TypedNumber>& numbers, const Moves& moves) {
  std::vector<TypedNumber> moved;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    if (moves[k] != 0) moved.push_back(numbers[k]);
  }
  return moved.empty() ? numbers : moved;
}

Restoration restore(const Method& typed, std::vector<Reading> readings, const Progress& heartbeat) {
  const ConditionSystem system(typed, heartbeat);
  Restorer restorer(system, typed, std::move(readings));
  CoefficientNoise noise;
  std::map<Property, int> cut_off;
  for (std::size_t set = 0; set < system.sets().size(); ++set) {
    if (!system.is_needed(set, restorer.moves, restorer.tolerance())) continue;
    const Conditions& conditions = system.sets()[set];
    const int order = restorer.raise(set, conditions.highest);
    if (conditions.goes_on && order == conditions.highest)
      cut_off[conditions.property] = std::max(cut_off[conditions.property], order);
  }
  if (!restorer.has_moved())
    return {.method = settled(typed, {}), .undecided = std::move(restorer.undecided)};

  if (system.proven_order(restorer.moves, restorer.tolerance()) >= cut_off[Property::order] ||
      cut_off[Property::order] == 0)
    cut_off.erase(Property::order);
  for (const auto& [property, order] : cut_off)
    noise.fitted_to = std::min(noise.fitted_to.value_or(order), order);

  const std::vector<TypedNumber>& numbers = typed.data().numbers;
  const Reading& reading = restorer.reading();
  noise.tolerance = restorer.tolerance();
  noise.rounding = most_reaches * std::pow(10.0L, 1 - reading.fewest_digits(numbers).value_or(0));
  const std::vector<TypedNumber> moved = those_moved(numbers, restorer.moves);
  Restoration result{settled(typed.data().reload(restorer.moves), noise),
                     reading.fewest_digits(moved).value_or(0)};
  result.undecided = restorer.undecided;
  record_closeness(system, restorer, result);

  double largest_move = 0;
  const std::vector<Rational> reaches = restorer.reaches();
  for (std::size_t k = 0; k < restorer.moves.size(); ++k) {
    if (reaches[k] == 0) continue;
    largest_move =
        std::max(largest_move, std::abs(Rational(restorer.moves[k] / reaches[k]).get_d()));
    if (!reading.as_doubles && is_shorter(numbers[k].literal, restorer.moves[k], noise.tolerance))
      result.moved_to_a_short_value = true;
  }
  result.reading = fmt::format(
      "the numbers are read as {}; verdicts are for a method within {:.2g} units of their last "
      "digits{}",
      reading.describe(moved), largest_move, compare_steps(typed, result.method, noise.rounding));
  return result;
}

/// The conditions on trees or terms that decide a property. Only the order can be that of a method
/// underneath.
std::optional<std::size_t> deciding_set(const ConditionSystem& system, Property property) {
  std::optional<std::size_t> underneath;
  for (std::size_t set = 0; set < system.sets().size(); ++set) {
    if (system.sets()[set].property != property || !system.sets()[set].goes_on) continue;
    if (system.is_own(set)) return set;
    if (!underneath && property == Property::order) underneath = set;
  }
  return underneath;
}

}  // namespace

std::shared_ptr<const Restoration> restoration_of(const Method& method, const Progress& heartbeat) {
  const MethodData& data = method.data();
  std::vector<Reading> readings = readings_of(data.numbers);
  if (readings.empty() || !data.restoration)
    return std::make_shared<const Restoration>(Restoration{method});
  const std::scoped_lock lock(data.restoration->mutex);
  if (!data.restoration->value) {
    data.restoration->value =
        std::make_shared<const Restoration>(restore(method, std::move(readings), heartbeat));
  }
  return data.restoration->value;
}

RestoredScheme::RestoredScheme(const Scheme& typed, const Progress& heartbeat) : scheme(typed) {
  const std::optional<Method>& method = typed.method();
  if (!method) return;
  restoration = restoration_of(*method, heartbeat);
  if (restoration->digits) {
    scheme = typed.with_method(restoration->method);
  } else {
    restoration = nullptr;
  }
}

std::string near_miss(const Method& method, Property property, int level, std::optional<int> wanted,
                      const Progress& heartbeat) {
  // Without a wanted order, each further order may cost this many digits, since higher orders
  // magnify an error more.
  constexpr int further_digits = 2;
  // A property that is to hold to every order is tried this far beyond where it fails now.
  constexpr int further_orders = 4;
  const std::vector<TypedNumber>& numbers = method.data().numbers;
  if (numbers.empty() || !method.data().reload) return "";
  int digits = 0;
  for (const TypedNumber& number : numbers) {
    const Literal& literal = number.literal;
    digits = std::max(digits,
                      number.trusted_digits.value_or(
                          Reading{}.fewest_digits({number}).value_or(literal.significant_digits)));
  }
  const ConditionSystem system(method, heartbeat);
  const std::optional<std::size_t> set = deciding_set(system, property);
  if (!set) return "";
  const int highest = system.sets()[*set].highest;

  // A hint that nobody asked for must be a safer one, since good methods have small true errors.
  long double largest_miss = wanted ? 1 : 1e-2L;
  const int fewest = fewest_useful_digits + (wanted ? 0 : 1);
  const auto trusting = [&](int count) {
    Restorer restorer(system, method, {{.digits = count}});
    restorer.largest_miss = largest_miss;
    return restorer;
  };
  const auto lower_digits_for = [&](int order) {
    while (digits >= fewest) {
      Restorer restorer = trusting(digits);
      if (restorer.can_reach(*set, order)) break;
      // One digit less lets a condition move ten times as far, or a hundred at a double root.
      const long double hopeless = std::log10(restorer.shortfall) / 2;
      digits -= static_cast<int>(std::clamp<long double>(hopeless, 1, digits));
    }
    return digits >= fewest;
  };
  const bool for_every_order = wanted == Claims::every_order;
  int order = for_every_order ? std::min(std::max(level, further_orders) + further_orders, highest)
                              : wanted.value_or(level + 1);
  if (order > highest || order <= level || !lower_digits_for(order)) return "";
  largest_miss = 1;
  while (!wanted && order < highest &&
         trusting(std::max(digits - further_digits, fewest)).can_reach(*set, order + 1))
    lower_digits_for(++order);
  return fmt::format(
      "a near miss: {} if only {} digits of each number are right, and `digits = {}` accepts that",
      for_every_order ? "it holds" : fmt::format("it holds to order {}", order), digits, digits);
}

}  // namespace driftless::detail
