#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/rounding/restorer.hpp>
#include <driftless/tuning/detail/near_miss.hpp>

namespace driftless::detail {
namespace {

/// Fewer digits than this say too little about a method to hint at.
constexpr int fewest_useful_digits = 3;

/// The conditions on trees or terms that decide a property. Only the order can be that of a method
/// underneath.
std::optional<std::size_t> deciding_set(const ConditionSystem& system, ConditionKind property) {
  std::optional<std::size_t> underneath;
  for (std::size_t set = 0; set < system.sets().size(); ++set) {
    if (system.sets()[set].property != property || !system.sets()[set].goes_on) continue;
    if (system.is_own(set)) return set;
    if (!underneath && property == ConditionKind::order) underneath = set;
  }
  return underneath;
}

}  // namespace

std::optional<reason::NearMiss> near_miss(const Method& method, ConditionKind property, int level,
                                          std::optional<Level> wanted, const Progress& heartbeat) {
  // Without a wanted order, each further order may cost this many digits, since higher orders
  // magnify an error more.
  constexpr int further_digits = 2;
  // A property that is to hold to every order is tried this far beyond where it fails now.
  constexpr int further_orders = 4;
  const std::vector<TypedNumber>& numbers = method.data().numbers;
  if (numbers.empty() || !method.data().reload || facts_of(method).step.only_precision)
    return std::nullopt;
  int digits = 0;
  for (const TypedNumber& number : numbers) {
    const Literal& literal = number.literal;
    digits = std::max(digits,
                      number.trusted_digits.value_or(
                          Reading{}.fewest_digits({number}).value_or(literal.significant_digits)));
  }
  const ConditionSystem system(method, heartbeat);
  const std::optional<std::size_t> set = deciding_set(system, property);
  if (!set) return std::nullopt;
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
  const bool for_every_order = wanted == Level::every();
  int order = for_every_order ? std::min(std::max(level, further_orders) + further_orders, highest)
                              : wanted.value_or(Level::exactly(level + 1)).lowest();
  if (order > highest || order <= level || !lower_digits_for(order)) return std::nullopt;
  largest_miss = 1;
  while (!wanted && order < highest &&
         trusting(std::max(digits - further_digits, fewest)).can_reach(*set, order + 1))
    lower_digits_for(++order);
  return reason::NearMiss{digits, for_every_order ? Level::every() : Level::exactly(order)};
}

}  // namespace driftless::detail
