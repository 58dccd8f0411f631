// The defects that are functions of the Jacobian of a step.
#include <algorithm>
#include <array>
#include <cmath>

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

/// A defect, given the Jacobian of the increment.
using Form = Defect::Value (*)(const Problem&, const Site&, Matrix<BigFloat>);

/// The Jacobian of the increment, by central differences over `offset` to either side.
std::optional<Matrix<BigFloat>> increment_jacobian(Orbit& orbit, const Site& site,
                                                   const BigFloat& h, const BigFloat& offset) {
  const std::size_t n = site.x.size();

  Matrix<BigFloat> jacobian(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    for (const int sign : {1, -1}) {
      std::vector<BigFloat> x = site.x;
      x[j] += offset * Rational(sign);
      orbit.start(site.t, x, h);
      if (!orbit.advance(1)) return std::nullopt;
      const std::vector<BigFloat> increment = orbit.increment();
      for (std::size_t i = 0; i < n; ++i) {
        jacobian(i, j) += BigFloat(increment[i], site.t.bits()) / (offset * Rational(2 * sign));
      }
    }
  }
  return jacobian;
}

Defect::Value area_change(const Problem& problem, const Site& site, Matrix<BigFloat> phi) {
  const std::size_t n = site.x.size();
  Matrix<BigFloat> s(n, n);
  for (const auto& [i, j, value] : problem.data().structure) {
    s(i, j) = problem.data().graph.value(value).approximate(site.t.bits());
  }
  for (std::size_t i = 0; i < n; ++i) phi(i, i) += BigFloat(1, site.t.bits());
  Defect::Value value{product(phi, product(s, transposed(phi))).entries(), largest(s.entries())};
  for (std::size_t i = 0; i < n * n; ++i) value.components[i] -= s.entries()[i];
  return value;
}

/// The determinant is that of Gaussian elimination, which needs no pivoting near I.
Defect::Value volume_change(const Problem& /*problem*/, const Site& site, Matrix<BigFloat> phi) {
  const std::size_t n = site.x.size();
  BigFloat determinant(1, site.t.bits());
  for (std::size_t i = 0; i < n; ++i) phi(i, i) += determinant;
  const long double size = largest(phi.entries());
  for (std::size_t k = 0; k < n; ++k) {
    determinant *= phi(k, k);
    for (std::size_t i = k + 1; i < n; ++i) {
      const BigFloat factor = phi(i, k) / phi(k, k);
      for (std::size_t j = k + 1; j < n; ++j) phi(i, j) -= factor * phi(k, j);
    }
  }
  return {{determinant - Rational(1)}, size};
}

Defect by_central_differences(Form form) {
  // A central difference keeps two thirds of the digits.
  return {[form](Orbit& orbit, const Problem& problem, const Site& site,
                 const BigFloat& h) -> std::optional<Defect::Value> {
            const auto phi = increment_jacobian(
                orbit, site, h, ldexp(BigFloat(1, 64), -orbit.precision().bits / 3));
            return phi ? std::optional(form(problem, site, *phi)) : std::nullopt;
          },
          2.0 / 3};
}

Defect by_extrapolated_differences(Form form, long double noise) {
  // Differences over 1 to 4 offsets give order 8. These offsets balance that against the noise.
  constexpr std::size_t offsets = 4;
  const int exponent = noise > rounding_level(Precision{}) ? -6 : -8;
  return {[=](Orbit& orbit, const Problem& problem, const Site& site,
              const BigFloat& h) -> std::optional<Defect::Value> {
    const long double size = largest(site.x) > 0 ? largest(site.x) : 1;
    const long double offset = std::scalbn(1.0L, exponent + std::min(std::ilogb(size) + 2, 0));
    std::vector<Matrix<BigFloat>> table;
    for (std::size_t k = 1; k <= offsets; ++k) {
      auto phi = increment_jacobian(orbit, site, h, BigFloat::exactly(offset * k));
      if (!phi) return std::nullopt;
      table.push_back(std::move(*phi));
    }
    // Neville's scheme in the square of the offset. Its last two corrections tell the next.
    std::array<long double, offsets> corrections{};
    for (std::size_t level = 1; level < offsets; ++level) {
      const std::vector<BigFloat> before = table.front().entries();
      for (std::size_t k = 0; k + level < offsets; ++k) {
        const auto near = static_cast<long>((k + 1) * (k + 1));
        const auto far = static_cast<long>((k + 1 + level) * (k + 1 + level));
        for (std::size_t i = 0; i < before.size(); ++i)
          table[k].entries()[i] +=
              (table[k].entries()[i] - table[k + 1].entries()[i]) * fraction(near, far - near);
      }
      corrections.at(level) = distance(before, table.front().entries());
    }
    Defect::Value value = form(problem, site, table.front());
    constexpr long double margin = 20;
    const long double last = corrections.back();
    value.uncertainty =
        last == 0 ? 0
                  : margin * value.scale * last * std::min(last / corrections[offsets - 2], 1.0L);
    value.scale *= 2 * size / offset;
    return value;
  }};
}

}  // namespace

Defect symplecticity_defect() { return by_central_differences(area_change); }
Defect symplecticity_defect_in_double(long double noise) {
  return by_extrapolated_differences(area_change, noise);
}
Defect volume_defect() { return by_central_differences(volume_change); }
Defect volume_defect_in_double(long double noise) {
  return by_extrapolated_differences(volume_change, noise);
}

}  // namespace driftless::detail
