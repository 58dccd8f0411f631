#include <algorithm>
#include <span>

#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {
namespace {

NumberPolynomial at_multiple(NumberPolynomial p, const Number& factor) {
  Number power = 1;
  for (Number& coefficient : p) {
    coefficient *= power;
    power *= factor;
  }
  return p;
}

/// |Q(iy)|^2 - |P(iy)|^2 as a polynomial in y^2.
NumberPolynomial modulus_margin(const Amplification& r) {
  NumberPolynomial even = product(r.denominator, at_multiple(r.denominator, -1));
  add_multiple(even, Number(-1), product(r.numerator, at_multiple(r.numerator, -1)));
  NumberPolynomial margin;
  for (std::size_t i = 0; i < even.size(); i += 2) margin.push_back(even[i]);
  return at_multiple(margin, -1);
}

void require_zeros(const NumberPolynomial& p, int highest, Judge& judge) {
  for (int k = 1; k <= highest; ++k) {
    if (k <= std::ssize(p)) judge.require("a coefficient of the stability function", 0, p[k - 1]);
    if (!judge.passes(k)) return;
  }
}

}  // namespace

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

StabilityFunction stability_function(Amplification r) {
  r = {trimmed(r.numerator), trimmed(r.denominator)};
  NumberPolynomial shared = common_factor(r.numerator, r.denominator);
  const Number constant = shared.front();
  if (shared.size() > 1 && !constant.is_zero()) {
    for (Number& coefficient : shared) coefficient /= constant;
    r = {exact_quotient(r.numerator, shared), exact_quotient(r.denominator, shared)};
  }

  StabilityFunction result;
  const auto store = [](const NumberPolynomial& p, auto& texts, std::vector<Rational>& values) {
    for (const Number& c : p) {
      texts.push_back(c.text());
      values.push_back(c.is_zero() ? 0 : c.value());
    }
  };
  store(r.numerator, result.numerator, result.numerator_values);
  store(r.denominator, result.denominator, result.denominator_values);
  result.a_stable = r.numerator.size() <= r.denominator.size() &&
                    has_all_roots_in_right_half_plane(r.denominator) &&
                    is_nonnegative_for_positive_argument(modulus_margin(r));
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
