#include <driftless/convergence/detail/rounding/common_error.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {
namespace {

/// Solving for a collocation tableau of up to eight stages in double loses three or four digits.
/// A fit may move a number by ten times its uncertainty.
constexpr long roundings_of_a_computation = 1000;

/// One number is to blame if correcting it leaves less than this fraction for the others to move.
/// Errors that are spread over four conditions or more hardly ever line up so well.
constexpr long double outlier_fraction = 0.1L;

/// An error of this many units of double, in a number of size 1, is rounding even if it is alone.
constexpr long double innocent_roundings = 4;

/// No table is of use with fewer digits than this, and true errors of methods are larger.
constexpr int fewest_common_digits = 9;

}  // namespace

Reading as_computed(const std::vector<TypedNumber>& numbers, Reading tight) {
  // Numbers that were computed from the least accurate one are no better than it.
  const Rational coarsest = std::ranges::max(tight.uncertainties(numbers));
  tight.least = std::min(
      std::max<Rational>(coarsest, roundings_of_a_computation * roundoff_of_largest(numbers)),
      power_of_ten(-1 - fewest_common_digits));
  return tight;
}

int unchanged_digits(const std::vector<TypedNumber>& numbers, const ConditionSystem::Moves& moves) {
  std::vector<Rational> sizes;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    if (moves[k] != 0) sizes.push_back(numbers[k].literal.value);
  }
  std::ranges::sort(sizes);
  int fewest = std::numeric_limits<int>::max();
  for (std::size_t k = 0; k < moves.size(); ++k) {
    if (moves[k] == 0) continue;
    const Rational& size = std::max(numbers[k].literal.value, sizes[sizes.size() / 2]);
    const auto first_place = std::floor(decimal_logarithm(size)) + 1;
    fewest = std::min(fewest, static_cast<int>(first_place - decimal_logarithm(moves[k])));
  }
  return fewest;
}

std::vector<CommonError> common_errors(const ConditionSystem& system,
                                       const std::vector<TypedNumber>& numbers,
                                       const Reading& tight,
                                       std::span<const ConditionSystem::Goal> goals, long bits) {
  // Whoever gives `digits` has said how good the numbers are.
  if (tight.digits || std::ranges::any_of(numbers, [](const TypedNumber& each) {
        return each.trusted_digits.has_value();
      }))
    return {};
  Reading expected = tight;
  // An error that all share is about as large in each, however many digits it is typed with.
  expected.least =
      std::max(roundoff_of_largest(numbers), std::ranges::max(tight.uncertainties(numbers)));
  const std::vector<Rational> units = expected.uncertainties(numbers);
  const Attribution found = system.attribution(goals, units, bits);
  if (found.norm == 0) return {};

  const long double epsilon = std::numeric_limits<double>::epsilon();
  const long double innocent =
      innocent_roundings * std::min(to_long_double(expected.least), epsilon);
  const bool is_one_number =
      found.norm_of_rest < outlier_fraction * found.norm &&
      std::abs(found.culprit_change) * to_long_double(units[found.culprit]) > innocent;
  // One condition on several numbers cannot tell which are wrong. It can still tell their digits.
  const bool cannot_tell =
      std::lround(found.rank) == 1 &&
      std::ranges::count_if(found.change, [](long double x) { return x != 0; }) > 1;
  if (is_one_number && !cannot_tell) return {};

  ConditionSystem::Moves moves(numbers.size());
  for (std::size_t k = 0; k < moves.size(); ++k)
    moves[k] = exact_fraction(BigFloat::exactly(found.change[k])) * units[k];
  std::vector<CommonError> errors;
  const Reading computed = as_computed(numbers, tight);
  if (!is_one_number && std::ranges::all_of(moves, [&](const Rational& move) {
        return abs(move) <= largest_move_factor * computed.least;
      }))
    errors.push_back({computed, false});
  // A fit allows ten units of the last digit. A first-order estimate misses the directions that the
  // conditions hardly feel.
  constexpr int hidden_digits = 2;
  const int digits = std::min(unchanged_digits(numbers, moves), typical_digits(numbers) - 2);
  for (const int right : {digits + 1, digits, digits - hidden_digits}) {
    if (right >= fewest_common_digits)
      errors.push_back(
          {{.digits = right, .shortest = std::max(tight.shortest, shortest_rounded_decimal)},
           true});
  }
  return errors;
}

}  // namespace driftless::detail
