#include <algorithm>
#include <span>

#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {
namespace {

/// Below this, the noise of coefficients is far smaller than any true coefficient of R.
constexpr long double harmless_noise = 1e-45L;

NumberPolynomial moduli(NumberPolynomial p) {
  for (Number& coefficient : p) coefficient = coefficient.value() < 0 ? -coefficient : coefficient;
  return p;
}

/// Makes the coefficients 0 that are below `noise` times those of `scale`, and the others
/// noiseless.
NumberPolynomial without_noise(NumberPolynomial p, const NumberPolynomial& scale,
                               long double noise) {
  constexpr long bits = 500;
  Arithmetic fine = Arithmetic::on_trial(bits);
  for (std::size_t k = 0; k < p.size(); ++k) {
    const bool is_noise = k < scale.size() && p[k].size() <= noise * scale[k].size();
    p[k] = is_noise ? Number() : fine(Constant(p[k].value()));
  }
  return trimmed(p);
}

/// The highest coefficients of R are tiny by nature, so its noise is relative to the terms that
/// cancel in each coefficient. This returns R, and |Q(iy)|^2 - |P(iy)|^2.
std::pair<Amplification, NumberPolynomial> denoised(const Amplification& r, long double noise) {
  const NumberPolynomial q = without_noise(r.denominator, {}, 0);
  NumberPolynomial exponential{1};
  while (exponential.size() < r.numerator.size())
    exponential.push_back(exponential.back() / static_cast<long>(exponential.size()));
  const Amplification clean{without_noise(r.numerator, product(moduli(q), exponential), noise), q};
  NumberPolynomial sizes = product(moduli(q), moduli(q));
  add_multiple(sizes, Number(1), product(moduli(clean.numerator), moduli(clean.numerator)));
  NumberPolynomial even;
  for (std::size_t i = 0; i < sizes.size(); i += 2) even.push_back(sizes[i]);
  return {clean, without_noise(modulus_margin(clean), even, noise)};
}

void require_zeros(const NumberPolynomial& p, int highest, Judge& judge) {
  for (int k = 1; k <= highest; ++k) {
    if (k <= std::ssize(p)) judge.require("a coefficient of the stability function", 0, p[k - 1]);
    if (!judge.passes(k)) return;
  }
}

}  // namespace

NumberPolynomial at_multiple(NumberPolynomial p, const Number& factor) {
  Number power = 1;
  for (Number& coefficient : p) {
    coefficient *= power;
    power *= factor;
  }
  return p;
}

NumberPolynomial modulus_margin(const Amplification& r) {
  NumberPolynomial even = product(r.denominator, at_multiple(r.denominator, -1));
  add_multiple(even, Number(-1), product(r.numerator, at_multiple(r.numerator, -1)));
  NumberPolynomial margin;
  for (std::size_t i = 0; i < even.size(); i += 2) margin.push_back(even[i]);
  return at_multiple(margin, -1);
}

Amplification Amplification::then(const Amplification& next, const Number& weight) const {
  return {product(numerator, at_multiple(next.numerator, weight)),
          product(denominator, at_multiple(next.denominator, weight))};
}

std::optional<Amplification> rational_function(const NumberPolynomial& taylor) {
  constexpr std::size_t confirming_terms = 10;
  NumberPolynomial denominator{1};
  // The denominator before its length last grew, over its miss then, and shifted to the present
  // term.
  NumberPolynomial earlier{1};
  std::size_t length = 0;
  // Without its first term, the recurrence does not depend on the value at infinity. A fit to
  // L-stability makes that tiny, and dividing by it would lose the digits.
  const std::span<const Number> tail = std::span(taylor).subspan(1);
  for (std::size_t n = 0; n < tail.size(); ++n) {
    earlier.insert(earlier.begin(), 0);
    Number miss;
    for (std::size_t k = 0; k < std::min(denominator.size(), n + 1); ++k)
      miss.add_product(denominator[k], tail[n - k]);
    if (miss.is_zero()) continue;
    NumberPolynomial before = denominator;
    add_multiple(denominator, -miss, earlier);
    if (2 * length > n) continue;
    length = n + 1 - length;
    for (Number& coefficient : before) coefficient /= miss;
    earlier = std::move(before);
  }
  if (2 * length + confirming_terms > tail.size()) return std::nullopt;
  NumberPolynomial numerator = product(denominator, taylor);
  numerator.resize(length + 1);
  return Amplification{numerator, trimmed(denominator)};
}

bool ReducedAmplification::is_a_stable() const {
  return r.numerator.size() <= r.denominator.size() &&
         has_all_roots_in_right_half_plane(r.denominator) &&
         is_nonnegative_for_positive_argument(margin);
}

ReducedAmplification in_lowest_terms(Amplification r) {
  std::optional<NumberPolynomial> margin;
  const long double noise = std::ranges::max(r.numerator, {}, &Number::noise).noise();
  if (noise > harmless_noise) std::tie(r, margin) = denoised(r, noise);
  r = {trimmed(r.numerator), trimmed(r.denominator)};
  NumberPolynomial shared = common_factor(r.numerator, r.denominator);
  const Number constant = shared.front();
  if (shared.size() > 1 && !constant.is_zero()) {
    for (Number& coefficient : shared) coefficient /= constant;
    r = {exact_quotient(r.numerator, shared), exact_quotient(r.denominator, shared)};
  }

  return {r, margin ? *margin : modulus_margin(r), std::max(noise, harmless_noise)};
}

StabilityFunction stability_function(const Amplification& typed) {
  const ReducedAmplification reduced = in_lowest_terms(typed);
  const Amplification& r = reduced.r;
  StabilityFunction result;
  const auto store = [](const NumberPolynomial& p, auto& texts, std::vector<Rational>& values) {
    for (const Number& c : p) {
      texts.push_back(c.text());
      values.push_back(c.is_zero() ? 0 : c.value());
    }
  };
  store(r.numerator, result.numerator, result.numerator_values);
  store(r.denominator, result.denominator, result.denominator_values);
  result.a_stable = reduced.is_a_stable();
  result.l_stable = result.a_stable && r.numerator.size() < r.denominator.size();
  return result;
}

void vanishing_at_infinity(const Amplification& r, int highest, Judge& judge) {
  require_zeros({r.numerator.rbegin(), r.numerator.rend()}, highest, judge);
}

void unit_modulus(const Amplification& r, bool from_highest, int highest, Judge& judge) {
  NumberPolynomial margin = modulus_margin(r);
  if (from_highest) std::ranges::reverse(margin);
  require_zeros(margin, highest, judge);
}

}  // namespace driftless::detail
