#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/detail/ladder.hpp>
#include <driftless/numerics/detail/exact_algebra.hpp>
#include <driftless/problems/detail/probes.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless {
namespace {

using detail::Defect;

/// The Jacobian of the increment, by central differences, which keep two thirds of the digits.
std::optional<Matrix<BigFloat>> increment_jacobian(Orbit& orbit, const detail::Site& site,
                                                   const BigFloat& h) {
  const std::size_t n = site.x.size();
  const long bits = orbit.precision().bits;
  Matrix<BigFloat> jacobian(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    for (const int sign : {1, -1}) {
      std::vector<BigFloat> x = site.x;
      x[j] += ldexp(BigFloat(sign, bits), -bits / 3);
      orbit.start(site.t, x, h);
      if (!orbit.advance(1)) return std::nullopt;
      const std::vector<BigFloat> increment = orbit.increment();
      for (std::size_t i = 0; i < n; ++i) {
        jacobian(i, j) += ldexp(increment[i] * Rational(sign), bits / 3 - 1);
      }
    }
  }
  return jacobian;
}

std::optional<Defect::Value> symplecticity_defect(Orbit& orbit, const Problem& problem,
                                                  const detail::Site& site, const BigFloat& h) {
  std::optional<Matrix<BigFloat>> phi = increment_jacobian(orbit, site, h);
  if (!phi) return std::nullopt;
  const std::size_t n = site.x.size();
  Matrix<BigFloat> s(n, n);
  for (const auto& [i, j, value] : problem.data().structure) {
    s(i, j) = problem.data().graph.value(value).approximate(site.t.bits());
  }
  for (std::size_t i = 0; i < n; ++i) (*phi)(i, i) += BigFloat(1, site.t.bits());
  Defect::Value value{detail::product(*phi, detail::product(s, detail::transposed(*phi))).entries(),
                      detail::largest(s.entries())};
  for (std::size_t i = 0; i < n * n; ++i) value.components[i] -= s.entries()[i];
  return value;
}

}  // namespace

Measurement measure_symplecticity(const Scheme& scheme, const MeasureOptions& options) {
  const Problem problem = options.problem.value_or(detail::generic_probes().front());
  if (!problem.has_constant_structure()) {
    throw InputError("symplecticity is measured where S is constant, and it is not in " +
                     problem.name());
  }
  return {{detail::measure_defect(scheme, problem, {symplecticity_defect, 2.0 / 3},
                                  detail::Depth::full, options.precision, options.progress)}};
}

}  // namespace driftless
