#include <algorithm>
#include <cmath>

#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/stability/polynomial_roots.hpp>

namespace driftless::detail {
namespace {

NumberPolynomial derivative(const NumberPolynomial& p) {
  NumberPolynomial result;
  for (std::size_t i = 1; i < p.size(); ++i) result.push_back(p[i] * static_cast<long>(i));
  return result;
}

/// Scaled by a positive number such that the leading coefficient is 1 or -1.
NumberPolynomial normalised(NumberPolynomial p) {
  p = trimmed(std::move(p));
  if (p.empty()) return p;
  const Number size = p.back() * p.back().sign();
  for (Number& coefficient : p) coefficient /= size;
  return p;
}

enum class Endpoint : std::uint8_t { minus_infinity, zero, infinity };

int distinct_roots_above(const NumberPolynomial& p, Endpoint lower) {
  std::vector<NumberPolynomial> chain{normalised(p), normalised(derivative(p))};
  while (!chain.back().empty()) {
    NumberPolynomial next = normalised(remainder(chain[chain.size() - 2], chain.back()));
    for (Number& coefficient : next) coefficient *= -1;
    chain.push_back(std::move(next));
  }
  chain.pop_back();
  const auto changes = [&](Endpoint place) {
    int count = 0;
    int last = 0;
    for (const NumberPolynomial& q : chain) {
      int sign = place == Endpoint::zero ? q.front().sign() : q.back().sign();
      if (place == Endpoint::minus_infinity && q.size() % 2 == 0) sign = -sign;
      count += sign * last < 0 ? 1 : 0;
      if (sign != 0) last = sign;
    }
    return count;
  };
  return changes(lower) - changes(Endpoint::infinity);
}

struct Complex {
  BigFloat re, im;

  friend Complex operator-(const Complex& a, const Complex& b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend Complex operator*(const Complex& a, const Complex& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend Complex operator/(const Complex& a, const Complex& b) {
    const Complex product = a * Complex{b.re, -b.im};
    return {product.re / b.norm(), product.im / b.norm()};
  }
  [[nodiscard]] BigFloat norm() const { return re * re + im * im; }
};

}  // namespace

NumberPolynomial trimmed(NumberPolynomial p) {
  while (!p.empty() && p.back().is_zero()) p.pop_back();
  return p;
}

NumberPolynomial common_factor(NumberPolynomial p, NumberPolynomial q) {
  for (q = normalised(std::move(q)); !q.empty(); std::swap(p, q)) p = normalised(remainder(p, q));
  return p;
}

NumberPolynomial exact_quotient(NumberPolynomial p, const NumberPolynomial& divisor) {
  NumberPolynomial quotient(p.size() + 1 - divisor.size());
  for (std::size_t k = quotient.size(); k-- > 0;) {
    quotient[k] = p[k + divisor.size() - 1] / divisor.back();
    for (std::size_t i = 0; i < divisor.size(); ++i) p[k + i] -= quotient[k] * divisor[i];
  }
  return quotient;
}

NumberPolynomial reversed_characteristic_polynomial(const Matrix<Number>& a) {
  // Berkowitz's recursion over the leading submatrices, which needs no division and so no pivot.
  NumberPolynomial p{1};
  for (std::size_t k = 0; k < a.rows(); ++k) {
    NumberPolynomial factor{1, -a(k, k)};
    std::vector<Number> column(k);
    for (std::size_t i = 0; i < k; ++i) column[i] = a(i, k);
    for (std::size_t power = 0; power < k; ++power) {
      std::vector<Number> next(k + 1);
      for (std::size_t i = 0; i <= k; ++i) {
        for (std::size_t j = 0; j < k; ++j) next[i].add_product(a(i, j), column[j]);
      }
      factor.push_back(-next[k]);
      column = std::move(next);
    }
    p = product(p, factor);
    p.resize(k + 2);
  }
  return p;
}

int distinct_real_roots(const NumberPolynomial& p) {
  return distinct_roots_above(p, Endpoint::minus_infinity);
}

bool is_nonnegative_for_positive_argument(NumberPolynomial p) {
  p = trimmed(std::move(p));
  if (p.empty()) return true;
  while (p.front().is_zero()) p.erase(p.begin());
  if (p.back().sign() < 0) return false;
  // A root of multiplicity m is one of p and of m - 1 repeated common factors with the derivative.
  int odd_roots = 0;
  for (int sign = 1; p.size() > 1; sign = -sign) {
    odd_roots += sign * distinct_roots_above(p, Endpoint::zero);
    p = common_factor(p, derivative(p));
  }
  return odd_roots == 0;
}

bool has_all_roots_in_right_half_plane(const NumberPolynomial& p) {
  // The rows of Routh's table for p(-z).
  std::array<std::vector<Number>, 2> rows;
  for (std::size_t i = p.size(); i-- > 0;)
    rows.at((p.size() - 1 - i) % 2).push_back(i % 2 == 0 ? p[i] : -p[i]);
  auto& [upper, lower] = rows;
  while (!lower.empty()) {
    if (upper.front().sign() * lower.front().sign() <= 0) return false;
    const Number ratio = upper.front() / lower.front();
    for (std::size_t i = 1; i < lower.size(); ++i) upper[i] -= ratio * lower[i];
    upper.erase(upper.begin());
    std::swap(upper, lower);
  }
  return true;
}

std::vector<std::pair<BigFloat, BigFloat>> roots_of(const NumberPolynomial& p) {
  const long bits = 320 + 4 * std::ssize(p);
  const BigFloat zero(0, bits);
  std::vector<std::pair<BigFloat, BigFloat>> result;
  std::vector<BigFloat> monic;
  for (const Number& coefficient : p) {
    if (monic.empty() && coefficient.is_zero()) {
      result.emplace_back(zero, zero);
    } else {
      monic.emplace_back((coefficient / p.back()).value(), bits);
    }
  }
  // Weierstrass's simultaneous iteration, from a circle whose radius is the roots' geometric mean.
  const std::size_t degree = monic.size() - 1;
  std::vector<Complex> roots;
  for (std::size_t k = 0; k < degree; ++k) {
    const auto count = static_cast<long double>(degree);
    const long double radius = std::pow(abs(monic.front()).to_long_double(), 1 / count);
    const long double angle = 0.4L + 6.28L * static_cast<long double>(k) / count;
    roots.push_back({BigFloat::exactly(radius * std::cos(angle), bits),
                     BigFloat::exactly(radius * std::sin(angle), bits)});
  }
  // The estimates of a multiple root keep moving, but they do make the polynomial small.
  constexpr int most_sweeps = 400;
  constexpr long log_small_square = -200;
  bool moving = true;
  bool is_small = false;
  for (int sweep = 0; moving && sweep < most_sweeps; ++sweep) {
    moving = false;
    is_small = true;
    for (Complex& root : roots) {
      Complex value{zero, zero};
      for (std::size_t i = monic.size(); i-- > 0;) value = value * root - Complex{-monic[i], zero};
      BigFloat scale = zero;
      for (std::size_t i = monic.size(); i-- > 0;)
        scale = scale * root.norm() + monic[i] * monic[i];
      is_small = is_small && value.norm() <= ldexp(scale, log_small_square);
      for (const Complex& other : roots) {
        if (&other != &root) value = value / (root - other);
      }
      root = root - value;
      moving = moving || value.norm() > ldexp(root.norm(), -400);
    }
  }
  if (moving && !is_small) throw NumericalError("the roots of a polynomial do not converge");
  for (const Complex& root : roots) {
    const bool real = root.im * root.im < ldexp(root.norm(), -120);
    result.emplace_back(root.re, real ? zero : root.im);
  }
  std::ranges::sort(result, {}, [](const auto& z) {
    return std::pair{z.first.to_double(), z.second.to_double()};
  });
  return result;
}

}  // namespace driftless::detail
