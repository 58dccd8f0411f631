#include <cmath>

#include <driftless/convergence/detail/one_step/defect_terms.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

/// The coefficients of the polynomial through `values` at the `nodes`, by Newton's formula.
std::vector<BigFloat> interpolate(const std::vector<long>& nodes, std::vector<BigFloat> values) {
  const std::size_t count = values.size();
  for (std::size_t level = 1; level < count; ++level) {
    for (std::size_t j = count - 1; j >= level; --j) {
      values[j] -= values[j - 1];
      mpfr_div_si(values[j].get(), values[j].get(), nodes[j] - nodes[j - level], MPFR_RNDN);
    }
  }
  for (std::size_t level = count - 1; level-- > 0;) {
    for (std::size_t j = level; j + 1 < count; ++j)
      values[j] -= values[j + 1] * Rational(nodes[level]);
  }
  return values;
}

}  // namespace

std::vector<std::vector<BigFloat>> defect_terms(DefectSampler& sampler, int count,
                                                Precision precision,
                                                std::span<const BigFloat> offset) {
  const int node_count = 2 * count;
  // This spacing balances the error of interpolation against that of rounding.
  const long spacing = sampler.top() - std::lround(static_cast<double>(precision.bits) *
                                                   sampler.defect().accuracy / (node_count + 2));
  std::vector<long> nodes;
  std::vector<std::vector<BigFloat>> quotients;
  for (long j = 0; j < node_count; ++j) {
    nodes.push_back(j % 2 == 0 ? j / 2 + 1 : -(j / 2 + 1));
    const BigFloat h = ldexp(BigFloat(nodes.back(), 64), spacing);
    const auto defect = sampler(h, precision);
    if (!defect) throw NumericalError("a step fails even at h = " + h.text(3));
    quotients.resize(defect->components.size());
    for (std::size_t i = 0; i < quotients.size(); ++i)
      quotients[i].push_back(
          (offset.empty() ? defect->components[i] : defect->components[i] - offset[i]) / h);
  }

  std::vector<std::vector<BigFloat>> terms(count);
  for (const std::vector<BigFloat>& values : quotients) {
    const std::vector<BigFloat> polynomial = interpolate(nodes, values);
    // The terms are in units of the problem's time scale.
    for (long k = 0; k < count; ++k)
      terms[k].push_back(ldexp(polynomial[k], (sampler.top() - spacing) * k + sampler.top()));
  }
  return terms;
}

}  // namespace driftless::detail
