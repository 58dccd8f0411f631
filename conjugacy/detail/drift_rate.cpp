#include <algorithm>
#include <array>
#include <cmath>

#include <driftless/conjugacy/detail/drift_rate.hpp>
#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>

namespace driftless::detail {
namespace {

constexpr std::size_t window_count = 5;
/// About a quarter of the probe's period.
constexpr double window_shift = 1.5;

/// log det T_n/h for each step, where T_n is the step's Jacobian across the invariant plane.
std::optional<std::vector<BigFloat>> area_rates(Orbit& orbit, const BigFloat& h, std::size_t steps,
                                                const Progress& heartbeat) {
  enum : std::uint8_t { q, z1, z2, p, w1, w2 };
  const long bits = orbit.precision().bits + 16;
  // The motion across the plane is linear up to the square of this size.
  const long scale = bits / 2 + 8;
  std::vector<BigFloat> x;
  for (const Constant& value : conjugacy_probe().start()) x.push_back(value.approximate(bits));
  x[z1] = x[w2] = ldexp(BigFloat(1, bits), -scale);
  const BigFloat time;
  std::vector<BigFloat> rates;
  rates.reserve(steps);
  while (rates.size() < steps) {
    if (heartbeat && rates.size() % 64 == 0) heartbeat(0);
    orbit.start(time, x, h);
    if (!orbit.advance(1)) return std::nullopt;
    const std::vector<BigFloat> d = orbit.increment();
    BigFloat growth = ldexp(BigFloat(d[z1], bits) + d[w2], scale) +
                      ldexp(d[z1] * d[w2] - d[z2] * d[w1], 2 * scale);
    mpfr_log1p(growth.get(), growth.get(), MPFR_RNDN);
    x[q] += d[q];
    x[p] += d[p];
    // The orbit is bounded only well inside the separatrix.
    if (!growth.is_finite() || std::hypot(x[q].to_double(), x[p].to_double()) > 1.5)
      return std::nullopt;
    rates.push_back(growth / h);
  }
  return rates;
}

/// exp(-sharpness x^2) at `size` midpoints of [-1, 1], with sum 1.
std::vector<BigFloat> gaussian_window(std::size_t size, double sharpness, long bits) {
  const BigFloat base =
      evaluate(Function::exp, -BigFloat::exactly(sharpness, bits + 32) / Rational(size * size));
  const auto raised = [&](long exponent) { return power(base, BigFloat(exponent, 64)); };
  const long first = 1 - static_cast<long>(size);
  BigFloat value = raised(first * first);
  BigFloat ratio = raised(4 * first + 4);
  const BigFloat curvature = raised(8);
  std::vector<BigFloat> window;
  BigFloat sum;
  while (window.size() < size) {
    sum += window.emplace_back(value);
    value *= ratio;
    ratio *= curvature;
  }
  for (BigFloat& weight : window) weight /= sum;
  return window;
}

}  // namespace

const Problem& conjugacy_probe() {
  static const Problem probe = driftless::load_problem("probe-conjugacy");
  return probe;
}

std::optional<RateEstimate> read_drift_rate(Orbit& orbit, int step_exponent, double duration,
                                            const Progress& heartbeat) {
  const double h = std::ldexp(1.0, step_exponent);
  const auto size = static_cast<std::size_t>(duration / h);
  const auto shift = static_cast<std::size_t>(window_shift / h);
  // At frequency 1, this sharpness balances the window's cut-off against its leakage.
  const std::vector<BigFloat> window =
      gaussian_window(size, duration / 4, orbit.precision().bits + 16);
  RateEstimate estimate{{.h = h, .duration = duration, .precision = orbit.precision()}};
  std::vector<BigFloat> centres;
  for (const double step : {h, -h}) {
    const auto rates =
        area_rates(orbit, BigFloat::exactly(step), size + (window_count - 1) * shift, heartbeat);
    if (!rates) return std::nullopt;
    std::array<BigFloat, window_count> means;
    for (std::size_t k = 0; k < window_count; ++k) {
      for (std::size_t n = 0; n < size; ++n) means.at(k) += window[n] * (*rates)[n + k * shift];
    }
    // Leakage turns with the window's place; a second difference keeps it and drops a slow trend.
    for (std::size_t k = 1; k + 1 < window_count; ++k) {
      const BigFloat bend = means.at(k - 1) + means.at(k + 1) - ldexp(means.at(k), 1);
      estimate.rate.noise = std::max(estimate.rate.noise, abs(bend).to_long_double());
    }
    estimate.rate.oscillation = std::max(estimate.rate.oscillation, largest(*rates));
    centres.push_back(means.at(window_count / 2));
  }
  estimate.rounding = 4 * orbit.precision().epsilon();
  estimate.rate.noise += estimate.rounding;
  estimate.rate.even = (centres[0] + centres[1]).to_long_double() / 2;
  estimate.rate.odd = (centres[0] - centres[1]).to_long_double() / 2;
  return estimate;
}

}  // namespace driftless::detail
