#include <array>
#include <cmath>

#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {

Rational exact_fraction(const BigFloat& x) {
  Rational value;
  mpfr_get_q(value.get_mpq_t(), x.get());
  return value;
}

mpz_class nearest_integer(const Rational& x) {
  const Rational shifted = x + Rational(1, 2);
  mpz_class result;
  mpz_fdiv_q(result.get_mpz_t(), shifted.get_num_mpz_t(), shifted.get_den_mpz_t());
  return result;
}

long double decimal_logarithm(const Rational& x) {
  BigFloat size = abs(BigFloat(x, 64));
  if (std::isnormal(size.to_long_double())) return std::log10(size.to_long_double());
  mpfr_log10(size.get(), size.get(), MPFR_RNDN);
  return size.to_long_double();
}

Rational simplest_fraction(const Rational& x, long double uncertainty) {
  std::array<mpz_class, 2> above{1, 0};
  std::array<mpz_class, 2> below{0, 1};
  for (Rational rest = x;; rest = 1 / rest) {
    const mpz_class term = nearest_integer(rest - Rational(1, 2));
    above = {term * above[0] + above[1], above[0]};
    below = {term * below[0] + below[1], below[0]};
    Rational convergent(above[0], below[0]);
    rest -= term;
    if (rest == 0 || std::abs(BigFloat(convergent - x, 64).to_long_double()) <= uncertainty)
      return convergent;
  }
}

std::optional<Rational> as_fraction(const Constant& value) {
  constexpr long longest_denominator = 1'000'000'000'000'000;
  if (const Rational* exact = value.rational()) return *exact;
  const BigFloat number = value.approximate(bits_for_digits(160));
  const Rational x = exact_fraction(number);
  const Rational simplest = simplest_fraction(x, 1e-150L * std::abs(number.to_long_double()));
  return simplest.get_den() < longest_denominator ? std::optional(simplest) : std::nullopt;
}

}  // namespace driftless::detail
