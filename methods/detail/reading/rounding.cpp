#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/work.hpp>

namespace driftless::detail {
namespace {

/// A double takes this many digits to print, so from here on the last ones may be its noise.
constexpr int digits_of_a_printed_double = 17;

/// The fractions of one table are made to a common tolerance, so one with an unusually long
/// denominator is no better than the others. Its uncertainty is widened towards theirs, up to this
/// factor. Prince and Dormand's of order 8 are all right to about 1e-18, though 1/q^2 goes down to
/// 4e-21.
constexpr int most_widening = 30;

/// The unit of significant digit `digit` of a positive number.
Rational unit_of_digit(const Rational& value, int digit) {
  long exponent = std::lround(decimal_logarithm(value));
  while (power_of_ten(exponent) > value) --exponent;
  return power_of_ten(exponent + 1 - digit);
}

/// The spacing of the doubles around a number, if it is the print of one.
std::optional<Rational> spacing_if_double(const Literal& literal) {
  const double nearest = BigFloat(literal.value, 53).to_double();
  if (!std::isnormal(nearest) || !std::isfinite(2 * nearest)) return std::nullopt;
  const Rational allowed = literal.is_fraction() ? Rational(0) : Rational(literal.last_place / 2);
  if (abs(Rational(nearest) - literal.value) > allowed) return std::nullopt;
  return Rational(std::nextafter(nearest, 2 * nearest) - nearest);
}

/// Whether the numbers are prints of doubles. They are if all the long ones could be. A table may
/// also mix doubles with numbers that are right to all their digits, so one that has so many digits
/// that it cannot match a double by chance is enough.
bool are_doubles(const std::vector<TypedNumber>& numbers) {
  constexpr long chance = 1'000'000;
  // A number such as 0.5 is a double by nature. One of this many bits is not.
  constexpr long bits_by_nature = 40;
  bool all = true;
  bool any = false;
  for (const auto& [literal, trusted_digits] : numbers) {
    const bool is_long = literal.significant_digits >= digits_of_a_printed_double;
    if (trusted_digits || (!is_long && !literal.is_fraction())) continue;
    const std::optional<Rational> spacing = spacing_if_double(literal);
    if (spacing && literal.last_place * chance < *spacing &&
        BigFloat(literal.value, bits_by_nature) != BigFloat(literal.value, 53))
      return true;
    any = any || is_long;
    all = all && (spacing || !is_long);
  }
  return any && all;
}

/// The significant digits that it is typed with, or that a fraction is as good as.
int digits_of(const Literal& literal) {
  if (!literal.is_fraction()) return literal.significant_digits;
  return static_cast<int>(std::lround(decimal_logarithm(literal.value / literal.last_place)));
}

bool may_be_rounded(const TypedNumber& number) { return Reading{}.uncertainty(number) != 0; }

/// The size of the largest coefficient that may be rounded.
Rational largest_rounded(const std::vector<TypedNumber>& numbers) {
  // A larger number, or a whole one, is only a part of a formula such as 2694949928731.0/7487940.0.
  constexpr long largest_coefficient = 100'000;
  Rational largest;
  for (const TypedNumber& number : numbers) {
    const Rational& value = number.literal.value;
    if (may_be_rounded(number) && value.get_den() != 1 && value < largest_coefficient)
      largest = std::max(largest, value);
  }
  return largest;
}

}  // namespace

int typical_digits(const std::vector<TypedNumber>& numbers) {
  std::vector<int> counts;
  for (const TypedNumber& number : numbers) {
    if (may_be_rounded(number))
      counts.push_back(number.trusted_digits.value_or(digits_of(number.literal)));
  }
  std::ranges::sort(counts);
  return counts.empty() ? 0 : counts[counts.size() / 2];
}

int short_number_limit(const std::vector<TypedNumber>& numbers) {
  const int limit = typical_digits(numbers) / 2;
  const auto is_short = [&](const TypedNumber& number) {
    return !number.trusted_digits && digits_of(number.literal) < limit && may_be_rounded(number);
  };
  return std::ranges::any_of(numbers, is_short) ? limit : 0;
}

Rational roundoff_of_largest(const std::vector<TypedNumber>& numbers) {
  // Programs print doubles with 15 to 17 digits, and drop the zeros at the end.
  constexpr int fewest_printed = 14;
  const int typical = typical_digits(numbers);
  const bool has_digits_of_doubles =
      fewest_printed <= typical && typical <= digits_of_a_printed_double;
  if (std::ranges::any_of(
          numbers, [](const TypedNumber& each) { return each.trusted_digits.has_value(); }) ||
      (!has_digits_of_doubles && !are_doubles(numbers)))
    return 0;
  return largest_rounded(numbers) * Rational(std::numeric_limits<double>::epsilon());
}

std::vector<bool> noise_for_zero(const std::vector<TypedNumber>& numbers) {
  // The errors of a computation reach some tens of its unit roundoff.
  constexpr long roundings = 50;
  // Short numbers are exact, so a table of those has no noise.
  const int typical = typical_digits(numbers);
  const Rational unit = std::max<Rational>(
      roundoff_of_largest(numbers),
      largest_rounded(numbers) *
          power_of_ten(-std::max(typical, std::numeric_limits<double>::digits10)));
  std::vector<bool> is_noise;
  is_noise.reserve(numbers.size());
  for (const auto& [literal, trusted_digits] : numbers) {
    // A round number such as 1e-15 is put there on purpose.
    is_noise.push_back(literal.significant_digits > 1 && literal.value < roundings * unit);
  }
  return is_noise;
}

Rational Reading::uncertainty(const TypedNumber& number) const {
  const Literal& literal = number.literal;
  if (literal.value == 0 || (shortest > 0 && digits_of(literal) < shortest)) return 0;
  // No table rounds a number beyond the range of double, and a fit would take minutes over one.
  if (!std::isnormal(BigFloat(literal.value, 53).to_double())) return 0;
  if (const auto trusted = digits ? digits : number.trusted_digits)
    return widening * unit_of_digit(literal.value, *trusted);
  if (!literal.is_fraction() && literal.significant_digits < shortest_rounded_decimal) return 0;
  const auto spacing = as_doubles ? spacing_if_double(literal) : std::nullopt;
  Rational unit = std::max(literal.last_place, spacing.value_or(0));
  if (literal.is_fraction())
    unit = std::max(unit, std::min<Rational>(typical_fraction, most_widening * literal.last_place));
  return widening * std::max(unit, least);
}

std::vector<Rational> Reading::uncertainties(const std::vector<TypedNumber>& numbers) const {
  std::vector<Rational> all;
  all.reserve(numbers.size());
  for (const TypedNumber& number : numbers) all.push_back(uncertainty(number));
  return all;
}

std::optional<int> Reading::fewest_digits(const std::vector<TypedNumber>& numbers) const {
  std::optional<int> fewest;
  for (const TypedNumber& number : numbers) {
    const Rational unit = uncertainty(number);
    if (unit == 0) continue;
    const Rational units = unit_of_digit(number.literal.value, 0) / unit;
    const auto count = static_cast<int>(std::lround(decimal_logarithm(units)));
    fewest = std::min(fewest.value_or(count), count);
  }
  return fewest;
}

std::string Reading::describe(const std::vector<TypedNumber>& numbers) const {
  std::vector<TypedNumber> trusted;
  std::vector<TypedNumber> decimals;
  std::vector<TypedNumber> fractions;
  bool doubles = false;
  for (const TypedNumber& number : numbers) {
    if (digits || number.trusted_digits) {
      trusted.push_back(number);
    } else if (as_doubles && spacing_if_double(number.literal)) {
      doubles = true;
    } else {
      (number.literal.is_fraction() ? fractions : decimals).push_back(number);
    }
  }
  std::vector<std::string> kinds;
  if (doubles) kinds.emplace_back("printed doubles");
  if (const auto count = fewest_digits(trusted))
    kinds.push_back(fmt::format("right to {} digits", *count));
  if (const auto count = fewest_digits(decimals))
    kinds.push_back(fmt::format("rounded decimals of {} digits or more", *count));
  if (const auto count = fewest_digits(fractions))
    kinds.push_back(fmt::format("approximate fractions, good to {} digits or more", *count));
  return joined(kinds, " and ");
}

std::vector<Reading> readings_of(const std::vector<TypedNumber>& numbers) {
  std::vector<Reading> readings;
  std::vector<Rational> fractions;
  for (const TypedNumber& number : numbers) {
    if (number.literal.is_fraction()) fractions.push_back(number.literal.last_place);
  }
  std::ranges::sort(fractions);
  Reading reading{.typical_fraction =
                      fractions.empty() ? 0 : fractions[(fractions.size() - 1) / 2]};
  const int limit = short_number_limit(numbers);
  reading.shortest = limit;
  if (reading.fewest_digits(numbers)) readings.push_back(reading);
  reading.as_doubles = are_doubles(numbers);
  if (reading.as_doubles) readings.push_back(reading);
  reading.shortest = 0;
  if (limit > 0) readings.push_back(reading);
  return readings;
}

Rational Rounding::read(const Literal& literal, std::optional<int> trusted_digits) {
  // Reading a number, and making it a constant, costs as much as this many products.
  constexpr Work work_of_a_number = 150;
  work_done += work_of_a_number;
  const TypedNumber number{literal, digits_ ? digits_ : trusted_digits};
  const auto [found, is_new] = places_.try_emplace(number, numbers_.size());
  if (is_new) numbers_.push_back(number);
  history_.push_back(found->second);
  return found->second < moves_.size() ? Rational(literal.value + moves_[found->second])
                                       : literal.value;
}

long double Rounding::doubt_since(std::size_t mark) const {
  std::vector<TypedNumber> numbers;
  for (const std::size_t place :
       std::set(history_.begin() + static_cast<long>(mark), history_.end()))
    numbers.push_back(numbers_[place]);
  const std::vector<Reading> readings = readings_of(numbers);
  if (readings.empty()) return 0;
  return largest_move_factor *
         std::pow(10.0L, 1 - readings.back().fewest_digits(numbers).value_or(0));
}

}  // namespace driftless::detail
