#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>

namespace driftless::detail {

long double rounding_level(Precision precision, double accuracy) {
  // The more digits there are, the more can be spared for ill-conditioned coefficients.
  const long double margin = std::pow(10.0L, std::clamp(precision.digits() / 8, 2, 14));
  return std::pow(precision.epsilon(), static_cast<long double>(accuracy)) * margin;
}

long double coefficient_noise(const Scheme& scheme, long double relative_step) {
  const CoefficientNoise& noise = scheme.facts().noise;
  const long double unfitted =
      noise.fitted_to ? noise.rounding * std::pow(relative_step, *noise.fitted_to + 1) : 0;
  const std::optional<Precision> only = scheme.facts().step.only_precision;
  const long double unrestored = only ? coefficient_error(scheme, *only) : 0;
  return (noise.tolerance + unrestored) * relative_step + unfitted;
}

long double coefficient_error(const Scheme& scheme, Precision precision) {
  // Libraries hold coefficients of size 10 or 100 with 15 or 16 digits.
  constexpr long double roundings = 300;

  return std::max<long double>({roundings * precision.epsilon(), rounding_level(precision),
                                scheme.facts().step.coefficient_error,
                                scheme.facts().noise.tolerance});
}

long double solver_noise(const Scheme& scheme) {
  // A solver's tolerance is for one stage and in its own norm, and a step has several stages.
  constexpr long double margin = 10;
  // The sums of a step leave a few roundings in the state.
  constexpr long double roundings = 4;
  const StepTraits& step = scheme.facts().step;
  return margin * step.solver_tolerance + roundings * step.inner_roundoff;
}

bool has_few_digits(const Scheme& scheme, std::optional<Precision> fixed) {
  // Quad resolves the slopes of every published method.
  constexpr int enough_digits = 25;
  return fixed.value_or(scheme.precisions().back()).digits() < enough_digits ||
         scheme.facts().noise.tolerance > std::pow(10.0L, -enough_digits);
}

Precision precision_of_fits(const Scheme& scheme, std::optional<Precision> fixed) {
  const std::vector<Precision> all = scheme.precisions();
  const auto wide_enough = std::ranges::lower_bound(all, Precision{});
  return fixed.value_or(wide_enough == all.end() ? all.back() : *wide_enough);
}

}  // namespace driftless::detail
