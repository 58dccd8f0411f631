#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <utility>

#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/series/detail/stability/multistep.hpp>

namespace driftless::detail {
namespace {

/// (p*(0) p(z) - p(0) p*(z))/z for a monic p, where p* has the coefficients in reverse.
NumberPolynomial schur_transform(const NumberPolynomial& p) {
  NumberPolynomial reduced(p.size() - 1);
  for (std::size_t j = 1; j < p.size(); ++j)
    reduced[j - 1] = p[j] - p.front() * p[p.size() - 1 - j];
  return reduced;
}

/// Miller, J. Inst. Math. Appl. 8 (1971), theorems 5.1 and 6.1.
bool has_roots_in_disc(NumberPolynomial p, bool admits_circle) {
  while (p.size() > 1) {
    for (Number& coefficient : p) coefficient /= Number(p.back());
    NumberPolynomial reduced = schur_transform(p);
    if (admits_circle && std::ranges::all_of(reduced, &Number::is_zero)) {
      for (std::size_t j = 1; j < p.size(); ++j) reduced[j - 1] = p[j] * static_cast<long>(j);
      admits_circle = false;
    } else if (reduced.back().is_zero() || reduced.back().sign() < 0) {
      return false;
    }
    p = std::move(reduced);
  }
  return true;
}

template <class Real>
std::complex<Real> value_at(const std::vector<double>& polynomial, std::complex<Real> z) {
  std::complex<Real> sum = 0;
  for (std::size_t k = polynomial.size(); k-- > 0;)
    sum = sum * z + static_cast<Real>(polynomial[k]);
  return sum;
}

/// The angle between the negative real axis and the boundary locus rho/sigma at exp(i theta).
long double angle_of_locus(const MultistepFacts& method, long double theta) {
  // Near a root of rho or sigma on the circle, rounding decides the direction.
  constexpr long double vanishing = 1e-4L;
  const std::complex<long double> zeta = std::polar(1.0L, theta);
  const std::complex<long double> rho = value_at(method.rho, zeta);
  const std::complex<long double> sigma = value_at(method.sigma, zeta);
  if (std::abs(rho) < vanishing || std::abs(sigma) < vanishing)
    return std::numbers::pi_v<long double>;
  return std::abs(std::arg(-rho * std::conj(sigma)));
}

/// The widest sector about the negative real axis that the boundary locus leaves free, in degrees.
std::optional<double> angle_of_stability(const MultistepFacts& method) {
  constexpr int points = 4096;
  // The coefficients are doubles, which moves an angle by less than this many degrees.
  constexpr double resolution = 1e-9;
  const long double spacing = std::numbers::pi_v<long double> / points;
  long double best = spacing;
  for (int k = 1; k <= points; ++k) {
    if (angle_of_locus(method, k * spacing) < angle_of_locus(method, best)) best = k * spacing;
  }
  constexpr int halvings = 40;
  for (int k = 0; k < halvings; ++k) {
    const long double width = std::ldexp(spacing, -k);
    best = std::ranges::min({best, best - width, best + width}, {},
                            [&](long double theta) { return angle_of_locus(method, theta); });
  }
  const auto degrees =
      static_cast<double>(angle_of_locus(method, best) * 180 / std::numbers::pi_v<long double>);
  if (degrees < resolution) return std::nullopt;
  return degrees > 90 - resolution ? 90 : degrees;
}

/// C_q of Hairer, Norsett and Wanner, III.2, in the first term C_q h^q y^(q) of the local error.
Number error_coefficient(const NumberPolynomial& rho, const NumberPolynomial& sigma, long q) {
  Number sum;
  for (std::size_t j = 0; j < rho.size(); ++j) {
    Rational power = 1;
    for (long k = 1; k < q; ++k) power *= fraction(static_cast<long>(j), k);
    sum += (rho[j] * fraction(static_cast<long>(j), q) - sigma[j]) * power;
  }
  return sum;
}

/// The first x > 0 at which the root condition fails for `characteristic(x)`. The search takes 8
/// points in each doubling from 2^-12 to 2^20, and would miss a gap that lies between them.
double first_instability(const std::function<NumberPolynomial(const Number&)>& characteristic) {
  constexpr int halvings = 52;
  const auto is_stable = [&](double x) {
    const NumberPolynomial p = characteristic(Rational(x));
    return !p.back().is_zero() && has_roots_in_disc(p, true);
  };
  double stable = 0;
  double unstable = 0x1p-12;
  while (is_stable(unstable)) {
    if (unstable > 0x1p20) return std::numeric_limits<double>::infinity();
    stable = std::exchange(unstable, unstable + std::ldexp(1.0, std::ilogb(unstable) - 3));
  }
  for (int round = 0; round < halvings && stable > 0; ++round) {
    const double middle = (stable + unstable) / 2;
    (is_stable(middle) ? stable : unstable) = middle;
  }
  return stable;
}

/// The least of -alpha_j/beta_j, if the step is a convex combination of Euler steps (Lenferink,
/// Numer. Math. 55, 1989).
double multistep_ssp_coefficient(const NumberPolynomial& rho, const NumberPolynomial& sigma) {
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t j = 0; j < rho.size(); ++j) {
    const Number alpha = -rho[j] / rho.back();
    const Number beta = sigma[j] / rho.back();
    const bool is_old = j + 1 < rho.size();
    if (beta.sign() < 0 || (is_old && alpha.sign() < 0)) return 0;
    if (is_old && !beta.is_zero()) least = std::min(least, (alpha / beta).value().get_d());
  }
  return least;
}

}  // namespace

StabilityExtents linear_multistep_extents(const NumberPolynomial& rho,
                                          const NumberPolynomial& sigma) {
  const MultistepFacts facts = linear_multistep_facts(rho, sigma);
  StabilityExtents extents{0, 0, facts.a_alpha, multistep_ssp_coefficient(rho, sigma)};
  if (!facts.zero_stable) return extents;
  extents.real_interval = first_instability([&](const Number& x) {
    NumberPolynomial p = rho;
    add_multiple(p, x, sigma);
    return p;
  });
  // This is (rho - i y sigma)(rho + i y sigma).
  extents.imaginary_interval = first_instability([&](const Number& y) {
    NumberPolynomial p = product(rho, rho);
    add_multiple(p, y * y, product(sigma, sigma));
    return p;
  });
  return extents;
}

bool meets_root_condition(NumberPolynomial rho) { return has_roots_in_disc(std::move(rho), true); }

MultistepFacts linear_multistep_facts(const NumberPolynomial& rho, const NumberPolynomial& sigma) {
  MultistepFacts facts{meets_root_condition(rho)};
  Number weight;
  NumberPolynomial at_minus_one;
  for (std::size_t j = 0; j < rho.size(); ++j) {
    facts.rho.push_back(rho[j].value().get_d());
    facts.sigma.push_back(sigma[j].value().get_d());
    weight += sigma[j];
    at_minus_one.push_back(rho[j] + sigma[j]);
  }
  // No method of k steps has an order above 2k.
  for (long q = 1; q <= 2 * std::ssize(rho) && facts.error_constant.empty() && !weight.is_zero();
       ++q) {
    const Number constant = error_coefficient(rho, sigma, q) / weight;
    if (!constant.is_zero())
      facts.error_constant = constant.is_exact() ? constant.value().get_str() : constant.text();
  }
  // The locus bounds the region, and z = -1 tells whether the sector that it leaves free lies
  // inside.
  if (facts.zero_stable && !at_minus_one.back().is_zero() && has_roots_in_disc(at_minus_one, false))
    facts.a_alpha = angle_of_stability(facts);
  facts.damps_at_infinity =
      std::all_of(sigma.begin(), sigma.end() - 1, std::mem_fn(&Number::is_zero));
  return facts;
}

double spectral_radius(const MultistepFacts& method, std::complex<double> z) {
  // Weierstrass's iteration finds all roots at once; a drawing needs few of their digits.
  constexpr int most_rounds = 60;
  constexpr double enough = 1e-22;
  const std::size_t k = method.rho.size() - 1;
  const std::complex<double> leading = method.rho[k] - z * method.sigma[k];
  std::vector<std::complex<double>> roots(k);
  for (std::size_t i = 0; i < k; ++i)
    roots[i] = std::polar(
        1.1, 0.4 + 2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(k));
  double change = 1;
  for (int round = 0; round < most_rounds && change > enough; ++round) {
    change = 0;
    for (std::size_t i = 0; i < k; ++i) {
      std::complex<double> slope = leading;
      for (std::size_t j = 0; j < k; ++j) slope *= j == i ? 1 : roots[i] - roots[j];
      const std::complex<double> step =
          (value_at(method.rho, roots[i]) - z * value_at(method.sigma, roots[i])) *
          std::conj(slope) / std::norm(slope);
      roots[i] -= step;
      change += std::norm(step);
    }
  }
  return std::abs(
      std::ranges::max(roots, {}, [](std::complex<double> root) { return std::norm(root); }));
}

}  // namespace driftless::detail
