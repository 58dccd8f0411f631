#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/convergence/detail/rounding/common_error.hpp>
#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/convergence/detail/rounding/restorer.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

using Goal = ConditionSystem::Goal;
using Moves = ConditionSystem::Moves;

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
        fmt::format("moving the last digits of {} changes the increment of a step by a relative "
                    "{}, so they are too "
                    "few to tell what method is meant",
                    typed.name(), scientific(share, 2)));
  }
  return fmt::format(", whose increment differs from the typed method's by a relative {}",
                     scientific(share, 1));
}

void record_closeness(const ConditionSystem& system, const Restorer& restorer,
                      Restoration& result) {
  const long bits = bits_to_resolve(restorer.tolerance());
  for (const Goal& goal : restorer.held) {
    Restoration::Closeness closeness;
    int first_order = 0;
    for (const Residual& residual : system.residuals({}, {&goal, 1}, bits)) {
      if (residual.absolute <= restorer.tolerance() && !restorer.is_approximate()) continue;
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
  return std::abs(to_long_double(units - nearest)) <= Restorer::spread * tolerance;
}

/// Leaves out the numbers that play no part, such as those of other weights in the same file.
std::vector<TypedNumber> those_moved(const std::vector<TypedNumber>& numbers, const Moves& moves) {
  std::vector<TypedNumber> moved;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    if (moves[k] != 0) moved.push_back(numbers[k]);
  }
  return moved.empty() ? numbers : moved;
}

/// The method with 0 in place of each number that is only noise; empty if it has none.
std::optional<Method> without_noise(const Method& typed) {
  const std::vector<bool> is_noise = noise_for_zero(typed.data().numbers);
  if (std::ranges::count(is_noise, true) == 0) return std::nullopt;
  Moves to_zero(is_noise.size());
  std::vector<TypedNumber> numbers = typed.data().numbers;
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (is_noise[k]) to_zero[k] = -std::exchange(numbers[k].literal.value, 0);
  }
  auto data = std::make_shared<MethodData>(typed.data().reload(to_zero).data());
  data->numbers = std::move(numbers);
  data->reload = [reload = typed.data().reload, to_zero](Moves moves) {
    moves.resize(to_zero.size());
    for (std::size_t k = 0; k < moves.size(); ++k) moves[k] += to_zero[k];
    return reload(std::move(moves));
  };
  return Method(std::move(data));
}

/// Says how the numbers were read, and how far they had to move.
void describe_moves(const std::vector<TypedNumber>& numbers, const Restorer& restorer,
                    Restoration& result) {
  const Reading& reading = restorer.reading();
  const std::vector<TypedNumber> moved = those_moved(numbers, restorer.moves);
  result.digits = reading.fewest_digits(moved).value_or(0);
  if (reading.least > 0 || restorer.has_lost_digits()) {
    const int printed = typical_digits(numbers);
    result.digits =
        reading.digits.value_or(std::min(unchanged_digits(numbers, restorer.moves), printed));
    if (restorer.has_lost_digits()) result.printed_digits = printed;
    result.reading = fmt::format(
        "the numbers are right to {} of their {} digits{}; verdicts are for a method that agrees "
        "with those",
        *result.digits, printed,
        restorer.has_lost_digits() ? "" : ", as the rounding in their computation explains");
    return;
  }
  double largest_move = 0;
  const std::vector<Rational> uncertainties = restorer.uncertainties();
  for (std::size_t k = 0; k < restorer.moves.size(); ++k) {
    if (uncertainties[k] == 0) continue;
    largest_move =
        std::max(largest_move, std::abs(Rational(restorer.moves[k] / uncertainties[k]).get_d()));
    if (!reading.as_doubles &&
        is_shorter(numbers[k].literal, restorer.moves[k], restorer.tolerance()))
      result.moved_to_a_short_value = !restorer.is_approximate();
  }
  result.reading = fmt::format(
      "the numbers are read as {}; verdicts are for a method within {:.2g} units of their last "
      "digits",
      reading.describe(moved), largest_move);
}

Restoration restore(const Method& as_typed, const Progress& heartbeat) {
  const std::optional<Method> cleaned = without_noise(as_typed);
  const Method& typed = cleaned ? *cleaned : as_typed;
  std::vector<Reading> readings = readings_of(typed.data().numbers);
  if (readings.empty()) return {settled(as_typed, {})};
  const ConditionSystem system(typed, heartbeat);
  Restorer restorer(system, typed, std::move(readings));
  restorer.seeks_common_error = true;
  CoefficientNoise noise;
  std::map<ConditionKind, int> cut_off;
  for (std::size_t set = 0; set < system.sets().size(); ++set) {
    if (!system.is_needed(set, restorer.moves, restorer.tolerance())) continue;
    const Conditions& conditions = system.sets()[set];
    const int order = restorer.raise(set, conditions.highest);
    if (conditions.goes_on && order == conditions.highest)
      cut_off[conditions.property] = std::max(cut_off[conditions.property], order);
  }
  if (!restorer.has_moved() && !cleaned)
    return {.method = settled(typed, {}), .undecided = std::move(restorer.undecided)};

  if (system.proven_order(restorer.moves, restorer.tolerance()) >= cut_off[ConditionKind::order] ||
      cut_off[ConditionKind::order] == 0)
    cut_off.erase(ConditionKind::order);
  for (const auto& [property, order] : cut_off)
    noise.fitted_to = std::min(noise.fitted_to.value_or(order), order);

  const std::vector<TypedNumber>& numbers = typed.data().numbers;
  const Reading& reading = restorer.reading();
  noise.tolerance = restorer.tolerance();
  noise.rounding =
      largest_move_factor * std::pow(10.0L, 1 - reading.fewest_digits(numbers).value_or(0));
  Restoration result{settled(typed.data().reload(restorer.moves), noise)};
  result.undecided = restorer.undecided;
  record_closeness(system, restorer, result);
  describe_moves(numbers, restorer, result);
  result.reading += compare_steps(as_typed, result.method, noise.rounding);
  if (restorer.is_approximate())
    result.reading += fmt::format(", and a condition counts as met if its residual is below {}",
                                  scientific(noise.tolerance, 1));
  if (cleaned) result.reading += "; numbers of the size of a rounding error are read as 0";
  return result;
}

}  // namespace

std::shared_ptr<const Restoration> restoration_of(const Method& method, const Progress& heartbeat) {
  const MethodData& data = method.data();
  // A fit needs multiprecision.
  if (!data.restoration || readings_of(data.numbers).empty() ||
      facts_of(method).step.only_precision)
    return std::make_shared<const Restoration>(Restoration{method});
  const std::scoped_lock lock(data.restoration->mutex);
  if (!data.restoration->value) {
    data.restoration->value = std::make_shared<const Restoration>(restore(method, heartbeat));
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

Scheme restored_or_typed(const Scheme& typed, const Progress& heartbeat) try {
  return RestoredScheme(typed, heartbeat).scheme;
} catch (const NumericalError&) {
  return typed;
}

}  // namespace driftless::detail
