#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <driftless/convergence/detail/ladder.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/methods/detail/perturbations.hpp>
#include <driftless/numerics/detail/text.hpp>
#include <driftless/numerics/error.hpp>

// Rounded coefficients leave small terms of every order in a defect, and no range of steps need
// show a clean slope. So the terms are measured one by one, by interpolation at tiny steps.
namespace driftless::detail {
namespace {

using Vector = std::vector<BigFloat>;

/// Term k is the coefficient of h^k in the defect per unit step.
struct Expansion {
  std::vector<Vector> terms;
  std::vector<long double> uncertainty;
};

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

Expansion expand(DefectSampler& sampler, int highest, Precision precision) {
  const int count = highest + highest / 2 + 2;
  // This spacing balances the error of interpolation against that of rounding.
  const long spacing =
      first_step_exponent(sampler.problem()) -
      std::lround(static_cast<double>(precision.bits) * sampler.defect().accuracy / (count + 4));
  std::vector<long> nodes;
  std::vector<Vector> readings;
  long double floor = 0;
  for (long j = 0; j < count; ++j) {
    nodes.push_back(j % 2 == 0 ? j / 2 + 1 : -(j / 2 + 1));
    const BigFloat h = ldexp(BigFloat(nodes.back(), 64), spacing);
    const auto reading = sampler(h, precision);
    if (!reading) throw NumericalError("a step fails even at h = " + h.text(3));
    floor = std::max(floor, reading->floor);
    readings.resize(reading->components.size());
    for (std::size_t i = 0; i < readings.size(); ++i)
      readings[i].push_back(reading->components[i] / h);
  }
  const auto terms = static_cast<std::size_t>(highest) + 1;
  Expansion expansion{std::vector<Vector>(terms), std::vector<long double>(terms)};
  for (const Vector& values : readings) {
    const Vector all = interpolate(nodes, values);
    const Vector fewer = interpolate(nodes, {values.begin(), values.end() - 2});
    for (std::size_t k = 0; k < terms; ++k) {
      const long shift = -spacing * static_cast<long>(k);
      expansion.terms[k].push_back(ldexp(all[k], shift));
      const long double doubt =
          abs(all[k] - fewer[k]).to_long_double() + std::scalbln(floor, -spacing);
      expansion.uncertainty[k] = std::max(expansion.uncertainty[k], std::scalbln(doubt, shift));
    }
  }
  return expansion;
}

/// For each term, how large the rounding of the coefficients can make it.
std::vector<long double> tolerances(const DefectSampler& sampler, const Method& method,
                                    const Expansion& own, Precision precision) {
  const Perturbations perturbations(method);
  std::vector<long double> tolerance(own.terms.size());
  for (const Method& moved : perturbations.methods) {
    DefectSampler other(moved, sampler.problem(), sampler.defect(), sampler.heartbeat());
    const Expansion expansion = expand(other, static_cast<int>(own.terms.size()) - 1, precision);
    for (std::size_t k = 0; k < tolerance.size(); ++k) {
      const long double change = distance(own.terms[k], expansion.terms[k]);
      tolerance[k] =
          perturbations.one_at_a_time ? tolerance[k] + change : std::max(tolerance[k], change);
    }
  }
  for (std::size_t k = 0; k < tolerance.size(); ++k) tolerance[k] += own.uncertainty[k];
  return tolerance;
}

/// The defect at a few steps, less its terms below `order`.
std::vector<Sample> corrected_samples(DefectSampler& sampler, const Expansion& expansion,
                                      std::size_t order, Precision precision) {
  std::vector<Sample> samples;
  const int top = first_step_exponent(sampler.problem());
  for (const int rung : {4, 6, 8, 11, 14, 17, 20}) {
    const int exponent = top - rung;
    Sample sample{std::ldexp(1.0, exponent), 0, precision, {}, step_failed};
    if (auto reading = sampler(BigFloat::exactly(sample.h), precision)) {
      for (std::size_t k = 0; k < order; ++k) {
        for (std::size_t i = 0; i < reading->components.size(); ++i) {
          reading->components[i] -=
              ldexp(expansion.terms[k][i], exponent * static_cast<long>(k + 1));
        }
      }
      sample.error = largest(reading->components) / sample.h;
      sample.left_out = sample.error * sample.h > 10 * reading->floor ? "" : at_rounding_level;
    }
    samples.push_back(sample);
  }
  return samples;
}

}  // namespace

Convergence measure_to_digits_given(DefectSampler& sampler, int highest) {
  const std::optional<Method>& method = sampler.scheme().method();
  if (!method) throw std::logic_error("only a Method has rounded coefficients");
  const Precision precision = sampler.scheme().precisions().back();
  const Expansion own = expand(sampler, highest, precision);
  const std::vector<long double> tolerance = tolerances(sampler, *method, own, precision);

  Convergence result;
  result.problem = sampler.problem().name();
  result.digits_given = method->digits_given();
  std::size_t order = 0;
  long double neglected = 0;
  for (; order < own.terms.size() && largest(own.terms[order]) <= tolerance[order]; ++order) {
    const long double size = largest(own.terms[order]);
    if (size > own.uncertainty[order]) neglected = std::max(neglected, size);
  }
  if (order == own.terms.size()) {
    result.vanishes = true;
    return result;
  }
  result.samples = corrected_samples(sampler, own, order, precision);
  fit_order(result);
  const long double size = largest(own.terms[order]);
  if (size < Perturbations::clear_margin * tolerance[order]) {
    result.order.reset();
    result.note = fmt::format(
        "the term of order {} is {}, and rounding of the coefficients explains up to {}: give more "
        "digits, or check the last ones",
        order, scientific(size, 2), scientific(tolerance[order], 2));
  } else if (result.order && neglected > 0) {
    result.note = fmt::format(
        "terms of lower order, up to {}, come from the rounding of the coefficients and are "
        "subtracted",
        scientific(neglected, 2));
  }
  return result;
}

}  // namespace driftless::detail
