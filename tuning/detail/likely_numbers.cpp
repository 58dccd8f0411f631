#include <algorithm>
#include <cmath>

#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/tuning/detail/likely_numbers.hpp>

namespace driftless::detail {
namespace {

/// A short number is offered only if one would lie that near by chance less often than this.
constexpr long double chance = 1e-3L;

long double magnitude_of(const Rational& x) { return std::abs(BigFloat(x, 64).to_long_double()); }

/// The last place of a typed decimal; 0 for any other text.
Rational last_place_of(const Spot& typed) {
  const std::shared_ptr<const Literal> literal = parse_formula(typed.text).unsigned_part().number;
  const Rational* exact = typed.value.rational();
  return literal && exact != nullptr && abs(*exact) == literal->value ? literal->last_place : 0;
}

std::string decimal_to(const Rational& value, long double unit) {
  const int digits =
      1 + static_cast<int>(std::floor(decimal_logarithm(value)) - std::round(std::log10(unit)));
  return BigFloat(value, bits_for_digits(std::max(digits, 1)) + 64).text(std::max(digits, 1));
}

/// The typed decimal with one digit changed or two exchanged, if that comes near enough.
std::optional<std::string> corrected_decimal(const Spot& typed, const Rational& x,
                                             long double uncertainty) {
  const Rational place = last_place_of(typed);
  if (place == 0 || *typed.value.rational() == x) return std::nullopt;
  const Rational difference = x - *typed.value.rational();
  const Rational unit = power_of_ten(std::lround(std::floor(decimal_logarithm(difference))) - 1);
  const Rational value = *typed.value.rational() + unit * nearest_integer(difference / unit);
  if (value == 0 || magnitude_of(value - x) > uncertainty || uncertainty > magnitude_of(unit) ||
      Rational(value / place).get_den() != 1)
    return std::nullopt;
  // It keeps the exponent, so that the two are easy to compare.
  const std::size_t e = typed.text.find_first_of("eE");
  const Rational scale =
      e == std::string::npos ? 1 : power_of_ten(std::stol(typed.text.substr(e + 1)));
  const std::string mantissa = decimal_to(value / scale, magnitude_of(place / scale));
  return e != std::string::npos && mantissa.find('e') == std::string::npos
             ? mantissa + typed.text.substr(e)
             : decimal_to(value, magnitude_of(place));
}

}  // namespace

std::vector<std::string> likely_numbers(const Spot& typed, const BigFloat& number,
                                        long double uncertainty, bool has_rounded_numbers) {
  // In a method that is otherwise exact, a decimal gets this many digits.
  constexpr long double finest_share = 1e-29L;
  const Rational x = exact_fraction(number);
  const long double size = magnitude_of(x);
  if (size <= uncertainty) return {"0"};

  std::vector<std::string> texts;
  const auto offer = [&](const Rational& value) {
    if (magnitude_of(value - x) <= uncertainty) texts.push_back(value.get_str());
  };
  const Rational* exact = typed.value.rational();
  const bool is_decimal = typed.text.find('.') != std::string::npos;
  if (exact != nullptr && magnitude_of(*exact + x) <= uncertainty && (is_decimal || *exact != 0))
    texts.push_back(typed.text.starts_with('-') ? typed.text.substr(1) : "-" + typed.text);
  if (const std::size_t bar = typed.text.find('/'); bar != std::string::npos) {
    const mpz_class above(typed.text.substr(0, bar), 10);
    const mpz_class below(typed.text.substr(bar + 1), 10);
    offer(Rational(nearest_integer(x * below)) / below);
    if (const mpz_class other = nearest_integer(above / x); other != 0)
      offer(Rational(above) / other);
  }
  if (const auto text =
          has_rounded_numbers ? corrected_decimal(typed, x, uncertainty) : std::nullopt)
    texts.push_back(*text);
  if (const Rational simplest = simplest_fraction(x, uncertainty);
      magnitude_of(simplest.get_den() * simplest.get_den()) * uncertainty < chance)
    offer(simplest);
  // The uncertainty allows for a hundred times the rounding of the other numbers.
  const long double unit =
      has_rounded_numbers ? uncertainty / 100 : std::max(uncertainty, finest_share * size);
  texts.push_back(decimal_to(x, std::min(unit, size * std::pow(10.0L, -shortest_rounded_decimal))));
  return texts;
}

bool is_rounding_of(const Spot& typed, const BigFloat& number) {
  const Rational place = last_place_of(typed);
  return place != 0 && abs(number - *typed.value.rational()) <=
                           BigFloat(place * static_cast<long>(largest_move_factor), 64);
}

}  // namespace driftless::detail
