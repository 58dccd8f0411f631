#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/slope.hpp>

namespace driftless::detail {
namespace {

/// The slope between two step sizes.
struct Chord {
  double long_step, short_step, slope;

  /// What the factor exp(h^power) in the error adds to the slope.
  [[nodiscard]] double lever(int power) const {
    return (std::pow(long_step, power) - std::pow(short_step, power)) /
           std::log(long_step / short_step);
  }
};

std::vector<Chord> chords_of(const Convergence& convergence) {
  std::vector<Chord> chords;
  double before = 0;
  for (const Sample& sample : convergence.samples) {
    if (sample.slope) chords.push_back({before, std::abs(sample.h), *sample.slope});
    if (sample.counts()) before = std::abs(sample.h);
  }
  return chords;
}

/// Rounding errors and remote terms move a slope by less than this.
constexpr double slope_jitter = slope_tolerance / 10;

/// The limit of the last slopes, if it is `order` for two or more pairs of them.
std::optional<double> limit_of_slopes(const std::vector<Chord>& chords, double order, int power) {
  std::vector<double> limits;
  double range = 1;
  for (std::size_t i = chords.size() - 1; i > 0 && (limits.size() < 2 || range < settled_range);
       --i) {
    const Chord& early = chords[i - 1];
    const Chord& late = chords[i];
    const double share = (late.slope - order) / (early.slope - order);
    const double limit = late.slope + (late.slope - early.slope) * late.lever(power) /
                                          (early.lever(power) - late.lever(power));
    if (!(share > 0 && share < 1 && std::abs(limit - order) <= slope_tolerance)) return {};
    limits.push_back(limit);
    range *= late.long_step / late.short_step;
  }
  if (limits.size() < 2 || range < settled_range) return {};
  // A limit that moves away from the integer announces a term of lower order.
  if (std::abs(limits[0] - order) > std::max(std::abs(limits[1] - order), slope_jitter)) return {};
  return limits[0];
}

}  // namespace

void fit_order(Convergence& convergence) {
  std::ranges::stable_sort(convergence.samples, std::greater{},
                           [](const Sample& sample) { return std::abs(sample.h); });
  std::vector<double> slopes;
  std::vector<double> ratios;
  const Sample* last = nullptr;
  for (Sample& sample : convergence.samples) {
    sample.slope.reset();
    if (!sample.counts()) continue;
    if (last != nullptr) {
      slopes.push_back(static_cast<double>(std::log(last->error / sample.error)) /
                       std::log(std::abs(last->h / sample.h)));
      ratios.push_back(std::abs(last->h / sample.h));
      sample.slope = slopes.back();
    }
    last = &sample;
  }
  convergence.order.reset();
  convergence.slope = slopes.empty() ? std::nullopt : std::optional(slopes.back());
  if (slopes.size() < 2 || last == nullptr) {
    convergence.note = "fewer than three step sizes give an error that is clear of rounding";
    return;
  }
  const double nearest = std::round(slopes.back());
  const double before = slopes[slopes.size() - 2];
  std::size_t settled = 0;
  double range = 1;
  for (; settled < slopes.size(); ++settled) {
    const std::size_t i = slopes.size() - 1 - settled;
    if (!(std::abs(slopes[i] - nearest) <= slope_tolerance)) break;
    range *= ratios[i];
  }
  if (settled < 2 || range < settled_range) {
    convergence.note = fmt::format(
        "the slope does not settle: its last values are {:.3f} and {:.3f}", before, slopes.back());
  } else if (nearest < 0) {
    convergence.note = "the error grows as the step shrinks";
  } else {
    convergence.note.clear();
    convergence.order = static_cast<int>(nearest);
    convergence.constant =
        last->error / std::pow(static_cast<long double>(std::abs(last->h)), nearest);
  }
}

std::optional<Convergence> with_extrapolated_slopes(Convergence convergence) {
  const std::vector<Chord> chords = chords_of(convergence);
  if (chords.empty() || !(chords.back().slope > 0.5)) return std::nullopt;
  const Chord& last = chords.back();
  const double order = std::round(last.slope);
  for (const int power : {1, 2}) {
    const std::optional<double> limit = limit_of_slopes(chords, order, power);
    if (!limit) continue;
    convergence.order = static_cast<int>(order);
    convergence.note = fmt::format("the slopes converge, and extrapolate to {:.3f}", *limit);
    const double next_term =
        (last.slope - order) * std::pow(last.short_step, power) / last.lever(power);
    for (const Sample& sample : convergence.samples) {
      if (sample.counts())
        convergence.constant =
            sample.error / std::pow(std::abs(sample.h), order) / std::exp(next_term);
    }
    return convergence;
  }
  return std::nullopt;
}

bool is_leaving_its_order(const Convergence& convergence) {
  const std::vector<Chord> chords = chords_of(convergence);
  if (!convergence.order || chords.size() < 2) return false;
  const double last = chords.back().slope - *convergence.order;
  const double before = chords[chords.size() - 2].slope - *convergence.order;
  return std::abs(last) > slope_jitter && (last - before) * last > 0;
}

}  // namespace driftless::detail
