#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include <driftless/series/detail/stability/extents.hpp>

namespace driftless::detail {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr long working_bits = 500;

BigFloat value_at_real(const NumberPolynomial& p, const BigFloat& x) {
  BigFloat sum(0, working_bits);
  for (std::size_t k = p.size(); k-- > 0;) sum = sum * x + p[k].approximate(working_bits);
  return sum;
}

/// The first x >= 0 after which the product of `factors`, which is |Q|^2 - |P|^2, is negative.
double first_crossing(std::vector<NumberPolynomial> factors, const NumberPolynomial& size) {
  // Where |R| only touches 1, as for Chebyshev methods, rounded coefficients can lift it this much.
  constexpr long double touching = 1e-12L;
  std::vector<BigFloat> ends{BigFloat(0, working_bits)};
  for (NumberPolynomial& factor : factors) {
    factor = trimmed(std::move(factor));
    if (factor.empty()) return unbounded;
    for (Number& coefficient : factor) {
      if (coefficient.is_zero()) coefficient = {};
    }
    for (const auto& [re, im] : roots_of(factor)) {
      if (re > BigFloat()) ends.emplace_back(re, working_bits);
    }
  }
  std::ranges::sort(ends, [](const BigFloat& a, const BigFloat& b) { return a < b; });
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const bool is_last = k + 1 == ends.size();
    const BigFloat between =
        is_last ? ldexp(ends[k], 1) + Rational(1) : ldexp(ends[k] + ends[k + 1], -1);
    BigFloat margin(1, working_bits);
    for (const NumberPolynomial& factor : factors) margin *= value_at_real(factor, between);
    const long double allowed = k == 0 || is_last ? 0 : touching;
    if (margin < BigFloat::exactly(-allowed) * abs(value_at_real(size, between)))
      return ends[k].to_double();
  }
  return unbounded;
}

double real_interval(const Amplification& r) {
  const NumberPolynomial q = at_multiple(r.denominator, -1);
  std::vector<NumberPolynomial> factors{q, q};
  add_multiple(factors[0], Number(1), at_multiple(r.numerator, -1));
  add_multiple(factors[1], Number(-1), at_multiple(r.numerator, -1));
  return first_crossing(std::move(factors), product(q, q));
}

/// Whether |R| <= 1 on the ray z = -x exp(i phi), x >= 0.
bool is_stable_on_ray(const Amplification& r, long double phi, long double noise) {
  Arithmetic arithmetic = Arithmetic::on_trial(working_bits);
  const auto number = [&](const Rational& value) { return arithmetic(Constant(value)); };
  const std::size_t size = r.denominator.size();
  // cos(m (pi - phi)), by Chebyshev's recurrence.
  std::vector<Number> cosines{1, number(Rational(static_cast<double>(-std::cos(phi))))};
  while (cosines.size() < size)
    cosines.push_back(cosines[1] * cosines.back() * 2 - cosines[cosines.size() - 2]);
  NumberPolynomial margin(2 * size - 1);
  std::vector<long double> sizes(margin.size());
  for (const auto& [p, sign] : {std::pair{&r.denominator, 1}, {&r.numerator, -1}}) {
    for (std::size_t j = 0; j < p->size(); ++j) {
      for (std::size_t k = 0; k < p->size(); ++k) {
        const Number term = number((*p)[j].value() * (*p)[k].value() * sign);
        margin[j + k] += term * cosines[std::max(j, k) - std::min(j, k)];
        sizes[j + k] += term.size();
      }
    }
  }
  for (std::size_t k = 0; k < margin.size(); ++k) {
    if (margin[k].size() <= noise * sizes[k]) margin[k] = {};
  }
  return is_nonnegative_for_positive_argument(std::move(margin));
}

/// By the maximum principle, a sector without poles is stable if its rays are.
std::optional<double> widest_sector(const Amplification& r, long double noise) {
  // The cosine of the angle is a double, which resolves no smaller one.
  constexpr long double smallest = 1e-7L;
  constexpr int halvings = 42;
  long double unstable = std::numbers::pi_v<long double> / 2;
  for (const auto& [re, im] : roots_of(r.denominator))
    unstable = std::min(unstable, std::abs(std::atan2(im.to_long_double(), -re.to_long_double())));
  long double stable = 0;
  for (int round = 0; round < halvings; ++round) {
    const long double middle = (stable + unstable) / 2;
    (is_stable_on_ray(r, middle, noise) ? stable : unstable) = middle;
  }
  if (stable < smallest) return std::nullopt;
  return static_cast<double>(stable * 180 / std::numbers::pi_v<long double>);
}

/// Whether (I + r K)^-1 (r K, 1) has no negative entry.
bool is_absolutely_monotonic(const Matrix<BigFloat>& k, const BigFloat& r, long double tolerance) {
  const std::size_t n = k.rows();
  Lu<BigFloat> lu(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) lu.matrix()(i, j) = k(i, j) * r + Rational(i == j ? 1 : 0);
  }
  if (!lu.factor()) return false;
  std::vector<BigFloat> column(n);
  for (std::size_t j = 0; j < n; ++j) {
    // The last column of K is 0, so the ones take its place.
    for (std::size_t i = 0; i < n; ++i) column[i] = j + 1 < n ? k(i, j) * r : BigFloat(1, r.bits());
    lu.solve(column);
    if (std::ranges::any_of(column,
                            [&](const BigFloat& x) { return x.to_long_double() < -tolerance; }))
      return false;
  }
  return true;
}

}  // namespace

StabilityExtents extents_of(const Amplification& r) {
  const ReducedAmplification reduced = in_lowest_terms(r);
  if (reduced.is_a_stable()) return {unbounded, unbounded, 90};
  StabilityExtents extents{
      real_interval(reduced.r),
      std::sqrt(first_crossing({reduced.margin}, modulus_margin({{}, reduced.r.denominator})))};
  if (extents.real_interval == unbounded) extents.a_alpha = widest_sector(reduced.r, reduced.noise);
  return extents;
}

double ssp_coefficient(const Matrix<Number>& a, const std::vector<Number>& b,
                       long double tolerance) {
  // No method of finite radius comes near this: it is at most 2 s for order 2 and above.
  constexpr long log_beyond_all = 40;
  constexpr int halvings = 56;
  constexpr long bits = 256;
  const std::size_t s = b.size();
  Matrix<BigFloat> k(s + 1, s + 1);
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = 0; j <= s; ++j) {
      const Number entry = j == s ? Number() : (i == s ? b[j] : a(i, j));
      const bool is_zero = entry.is_zero() || entry.size() <= tolerance;
      if (!is_zero && entry.sign() < 0) return 0;
      k(i, j) = is_zero ? BigFloat(0, bits) : entry.approximate(bits);
    }
  }
  // The radius is positive only if K^2 has no entry where K has none (Theorem 4.2).
  const Matrix<BigFloat> square = product(k, k);
  for (std::size_t e = 0; e < k.entries().size(); ++e) {
    if (k.entries()[e].is_zero() && !square.entries()[e].is_zero()) return 0;
  }
  BigFloat low(0, bits);
  BigFloat high(1, bits);
  for (long doublings = 0; is_absolutely_monotonic(k, high, tolerance); ++doublings) {
    if (doublings == log_beyond_all) return unbounded;
    low = std::exchange(high, ldexp(high, 1));
  }
  for (int round = 0; round < halvings; ++round) {
    const BigFloat middle = ldexp(low + high, -1);
    (is_absolutely_monotonic(k, middle, tolerance) ? low : high) = middle;
  }
  return low.to_double();
}

}  // namespace driftless::detail
