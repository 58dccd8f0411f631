#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/conjugacy/detail/drift_rate.hpp>
#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/detail/nonlinear/nonlinear_solver.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless {
namespace {

constexpr std::array durations{48.0, 112.0, 240.0};
/// A part counts from this many times the noise, which leaves its slope good to 0.05.
constexpr long double detection = 50;
/// Effort is raised until the larger part is this clear, so that it cannot hide the smaller.
constexpr long double resolution = 5e3;

/// Counted in evaluations, not seconds, so that every machine comes to the same verdict.
constexpr double most_work = 5e8;
/// A factorisation of size n is in double, and costs n^3 over this many evaluations.
constexpr double operations_per_evaluation = 8;
/// Rates are far above rounding in this many digits, and more would only cost time.
constexpr int most_digits = 100;
/// Steps go from 2^-3, at which most methods still follow the probe, down to 2^-9.
constexpr int longest_step = -3;
constexpr int shortest_step = -9;
/// The noise is all rounding up to the first of these multiples of its estimate, and all leakage
/// through the window from the second on.
constexpr long double all_rounding = 30;
constexpr long double all_leakage = 1e6L;
/// A longer run must lower the noise by this factor, or the noise is not leakage.
constexpr long double least_gain = 10;
/// No drift is detected if the rate is within this multiple of a noise that is below this fraction
/// of the oscillation. A term a few orders beyond the oscillation's would then have shown.
constexpr long double within_noise = 5;
constexpr long double quiet_fraction = 1e-16L;
/// A slope has settled within the first of these of its integer, or within the second if it closes
/// in as h^2 does, which is by a factor 4 for each halving, give or take a factor 2.
constexpr double settled_slope = 0.03;
constexpr double closing_slope = 0.06;
constexpr double slowest_closing = 2;
constexpr double fastest_closing = 8;
/// The slopes of the even and the odd part differ by a whole number, so this tells them apart.
constexpr double slope_gap = 0.5;
/// A part of unknown slope below this fraction of the other cannot move the other's slope by that
/// much.
constexpr long double negligible_fraction = 0.02L;

long double signal(const DriftRate& rate) {
  return std::max(std::abs(rate.even), std::abs(rate.odd));
}

/// Reads the rate at one step size after another, with the least effort that resolves it.
class RateSampler {
 public:
  RateSampler(const Scheme& scheme, std::optional<Precision> fixed, Progress heartbeat)
      : scheme_(scheme),
        precisions_(fixed ? std::vector{*fixed} : scheme.precisions()),
        heartbeat_(std::move(heartbeat)) {
    while (precisions_.size() > 1 && precisions_.back().digits() > most_digits)
      precisions_.pop_back();
  }

  /// The effort so far, in evaluations.
  [[nodiscard]] double work() const { return work_; }

  std::optional<DriftRate> operator()(int exponent) {
    const long double h = std::ldexp(1.0L, exponent);
    coefficient_noise_ = detail::coefficient_noise(scheme_, h) / h;
    if (scheme_.facts().step.rounds_the_state)
      coefficient_noise_ += precisions_.back().epsilon() / h;
    std::optional<detail::RateEstimate> estimate = read(exponent);
    while (estimate &&
           signal(estimate->rate) < resolution * (estimate->rate.noise + coefficient_noise_)) {
      const DriftRate& rate = estimate->rate;
      if (rate.noise < coefficient_noise_) break;
      const bool rounding = rate.noise < all_rounding * estimate->rounding;
      const bool longer = !rounding && duration_ + 1 < durations.size() && !duration_frozen_;
      const bool leakage = rate.noise > all_leakage * estimate->rounding;
      if (!longer && (leakage || precision_ + 1 == precisions_.size())) break;
      if (last_work_ * (longer || precision_ > 0 ? 2 : detail::cost_of_a_wide_scalar) >
          most_work / 3)
        break;
      if (longer) {
        ++duration_;
      } else {
        ++precision_;
      }
      const std::optional<detail::RateEstimate> better = read(exponent);
      if (longer && (!better || better->rate.noise > rate.noise / least_gain)) {
        // The orbit itself drifts, or the noise is rounding after all.
        --duration_;
        duration_frozen_ = true;
      } else {
        estimate = better;
        duration_frozen_ = false;
      }
    }
    if (!estimate) return std::nullopt;
    estimate->rate.noise += coefficient_noise_;
    return estimate->rate;
  }

 private:
  std::optional<detail::RateEstimate> read(int exponent) {
    const auto orbit = scheme_.orbit(detail::conjugacy_probe(), precisions_[precision_]);
    const std::uint64_t before = detail::evaluation_count;
    const double factored = detail::factoring_work;
    auto estimate = detail::read_drift_rate(*orbit, exponent, durations.at(duration_), heartbeat_);
    last_work_ = static_cast<double>(detail::evaluation_count - before) *
                 (precision_ > 0 ? detail::cost_of_a_wide_scalar : 1);
    last_work_ += (detail::factoring_work - factored) / operations_per_evaluation;
    last_work_ *= scheme_.facts().step.cost;
    work_ += last_work_;
    return estimate;
  }

  const Scheme& scheme_;
  std::vector<Precision> precisions_;
  Progress heartbeat_;
  std::size_t precision_ = 0;
  std::size_t duration_ = 0;
  bool duration_frozen_ = false;
  long double coefficient_noise_ = 0;
  double work_ = 0;
  double last_work_ = 0;
};

struct Slopes {
  double earlier;
  double later;
};

/// Over the last three rates, if the part is detected in each and keeps its sign.
std::optional<Slopes> slopes_of(std::span<const DriftRate> last, long double DriftRate::* part) {
  for (const DriftRate& rate : last) {
    if (std::abs(rate.*part) < detection * rate.noise || rate.*part * last[0].*part < 0) return {};
  }
  const auto slope = [&](std::size_t i) {
    return static_cast<double>(std::log(last[i].*part / last[i + 1].*part)) /
           std::log(last[i].h / last[i + 1].h);
  };
  return Slopes{slope(0), slope(1)};
}

/// A part has only every other power of h, so its slope must close in on an integer like h^2.
bool has_settled(const Slopes& slopes, int parity) {
  const double nearest = std::round(slopes.later);
  const double earlier = slopes.earlier - nearest;
  const double later = slopes.later - nearest;
  if (nearest < 0 || std::lround(nearest) % 2 != parity || std::abs(later) > closing_slope)
    return false;
  return std::abs(earlier) <= settled_slope ||
         (earlier * later > 0 && std::abs(earlier) >= slowest_closing * std::abs(later) &&
          std::abs(earlier) <= fastest_closing * std::abs(later) + settled_slope);
}

void fit_slope(SecularDrift& drift) {
  if (drift.rates.size() < 3) return;
  const auto last = std::span<const DriftRate>(drift.rates).last(3);
  drift.none_detected = std::ranges::all_of(last, [](const DriftRate& rate) {
    return signal(rate) < within_noise * rate.noise &&
           rate.noise < quiet_fraction * rate.oscillation;
  });
  const std::array parts{&DriftRate::even, &DriftRate::odd};
  const std::array slopes{slopes_of(last, parts[0]), slopes_of(last, parts[1])};
  const auto later = [&](std::size_t i) {
    return slopes.at(i).value_or(Slopes{0, HUGE_VAL}).later;
  };
  const std::size_t lower = later(1) < later(0) ? 1 : 0;
  const std::optional<Slopes>& leading = slopes.at(lower);
  if (!leading) return;
  drift.slope = leading->later;
  const DriftRate& rate = last.back();
  // The other part must fall faster, or be far too small to matter.
  const long double other = std::abs(rate.*parts.at(1 - lower)) + rate.noise;
  const bool other_is_higher = slopes.at(1 - lower)
                                   ? later(1 - lower) > leading->later + slope_gap
                                   : other < negligible_fraction * std::abs(rate.*parts.at(lower));
  if (other_is_higher && has_settled(*leading, static_cast<int>(lower))) {
    drift.order = static_cast<int>(std::lround(leading->later));
  }
}

}  // namespace

void detail::require_secular_drift(const Scheme& scheme) {
  if (scheme.facts().solver)
    throw InputError(scheme.name() +
                     " is a whole solver, and has no fixed step whose drift could be measured");
  if (scheme.facts().memory.has_memory())
    throw InputError(
        scheme.name() +
        " has memory, and its parasitic solutions would hide a secular drift; `series` gives the "
        "conjugate-symplectic order of its underlying one-step method");
}

bool fits_conjugacy_probe(const Scheme& scheme) {
  return !scheme.facts().memory.has_memory() && detail::runs_on_canonical_problems(scheme) &&
         scheme.fits(detail::conjugacy_probe());
}

std::string SecularDrift::table() const {
  std::string text = fmt::format("{:>7}  {:>10}  {:>10}  {:>9}  {:>8}  {}\n", "h", "even part",
                                 "odd part", "noise", "duration", "precision");
  for (const DriftRate& rate : rates) {
    text +=
        fmt::format("{:>7}  {:>10}  {:>10}  {:>9}  {:>8}  {}\n", fmt::format("1/{}", 1 / rate.h),
                    detail::scientific(rate.even, 4), detail::scientific(rate.odd, 4),
                    detail::scientific(rate.noise, 2), rate.duration, rate.precision.name());
  }
  return text;
}

SecularDrift measure_secular_drift(const Scheme& scheme, std::optional<Precision> precision,
                                   const Progress& progress) {
  detail::require_secular_drift(scheme);
  SecularDrift drift;
  if (detail::solver_noise(scheme) > 0) {
    drift.note =
        "secular drift is measured on perturbations of an orbit that are smaller than the solver's "
        "tolerance";
    return drift;
  }
  if (!fits_conjugacy_probe(scheme)) {
    drift.note =
        detail::needs_separable(scheme)
            ? "the method needs a separable problem, and the probe of secular drift is not one"
            : "the method does not run on the probe of secular drift";
    return drift;
  }
  const detail::RestoredScheme restored(scheme, progress);
  RateSampler sampler(restored.scheme, precision, progress);
  for (int exponent = longest_step; exponent >= shortest_step; --exponent) {
    if (drift.conclusive() || sampler.work() >= most_work) break;
    if (const std::optional<DriftRate> rate = sampler(exponent)) {
      drift.rates.push_back(*rate);
      fit_slope(drift);
      // What is lost in the noise at three steps is not found at smaller ones.
      const auto lost = [](const DriftRate& r) { return signal(r) < detection * r.noise; };
      if (drift.rates.size() >= 3 && std::ranges::all_of(std::span(drift.rates).last(3), lost))
        break;
    }
  }
  if (drift.conclusive()) return drift;
  if (drift.rates.size() < 3) {
    drift.note = "fewer than three step sizes could be run: the method needs smaller ones";
  } else if (drift.slope) {
    drift.note = fmt::format("the slope has not settled by h = 1/{}: it is {:.2f}",
                             1 / drift.rates.back().h, *drift.slope);
  } else {
    drift.note =
        "the drift rate is within the noise, and the noise is too large to rule out a drift";
  }
  return drift;
}

}  // namespace driftless
