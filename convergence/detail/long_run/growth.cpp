#include <array>
#include <functional>
#include <span>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/growth.hpp>
#include <driftless/numerics/detail/linear/line_fit.hpp>

namespace driftless::detail {
namespace {

using Series = std::vector<long double>;

ErrorSpan merged(std::span<const ErrorSpan> windows) {
  ErrorSpan all;
  for (const ErrorSpan& window : windows) {
    all = {std::min(all.low, window.low), std::max(all.high, window.high), all.sum + window.sum,
           all.count + window.count};
  }
  return all;
}

ErrorSpan part(std::span<const ErrorSpan> windows, std::size_t index, std::size_t parts) {
  const std::size_t first = index * windows.size() / parts;
  return merged(windows.subspan(first, (index + 1) * windows.size() / parts - first));
}

/// The means, the lows and the highs of equal parts. If a part holds a period, the last two are
/// free of the oscillation.
std::vector<Series> profiles(std::span<const ErrorSpan> windows, std::size_t parts) {
  std::vector<Series> series(3);
  for (std::size_t i = 0; i < parts; ++i) {
    const ErrorSpan window = part(windows, i, parts);
    series[0].push_back(window.sum / static_cast<long double>(window.count));
    series[1].push_back(window.low);
    series[2].push_back(window.high);
  }
  return series;
}

/// Trends are sought in this many parts of the run, and in a half and a quarter as many.
constexpr std::size_t part_count = 32;
/// A rise below this fraction of the oscillation may be a slow change of its shape.
constexpr long double least_trend = 0.05L;
/// In the second half of the run, a bounded oscillation comes back over this much of its range.
constexpr long double recurring_share = 0.7L;

bool has_linear_trend(std::span<const ErrorSpan> windows, long double range) {
  // A random walk rises 3 or 4 times its scatter about a line, and 20 times once in thousands. With
  // fewer parts the scatter is less well known.
  constexpr std::array clearness_for{std::pair{part_count, 20}, std::pair{part_count / 2, 24},
                                     std::pair{part_count / 4, 32}};
  for (const auto& [parts, clearness] : clearness_for) {
    for (const Series& series : profiles(windows, parts)) {
      std::vector<std::pair<long double, long double>> points;
      for (const long double value : series)
        points.emplace_back(static_cast<long double>(points.size()) / parts, value);
      const Line line = fit_line(points);
      if (std::abs(line.slope) > std::max(clearness * line.scatter, least_trend * range))
        return true;
    }
  }
  return false;
}

/// The envelope rises in each eighth of the run, and ever faster.
bool accelerates(std::span<const ErrorSpan> windows) {
  constexpr std::size_t parts = 8;
  // Over a doubling of the time, t^1.4 grows by this factor and a line by 2.
  constexpr long double least_factor = 2.6L;
  // The envelope of a random walk rises by fits, so each rise must be near to the last or above it.
  constexpr long double least_share = 0.8L;
  const auto size = [&](std::size_t i) { return part(windows, i, parts).largest(); };
  for (std::size_t i = 3; i < parts; ++i) {
    if (size(i) - size(i - 1) <= std::max(0.0L, least_share * (size(i - 1) - size(i - 2))))
      return false;
  }
  return size(parts - 1) > least_factor * size(parts / 2 - 1);
}

/// How the mean error moves from one part of the run to the next.
struct WindowMoves {
  /// That of each move with the one before: 0 for a random walk, -1/2 for scatter about a constant,
  /// and near 1 for a slow oscillation.
  long double correlation = 0;
  /// The sum of the moves, in units of the root of their squares.
  long double net = 0;
  long double range = 0;

  explicit WindowMoves(std::span<const ErrorSpan> windows) {
    const Series means = profiles(windows, part_count).front();
    long double square = 0;
    for (std::size_t i = 2; i < means.size(); ++i) {
      square += (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
      correlation += (means[i] - means[i - 1]) * (means[i - 1] - means[i - 2]);
    }
    correlation /= square;
    net = std::abs(means.back() - means.front()) / std::sqrt(square);
    range = std::ranges::max(means) - std::ranges::min(means);
  }

  /// The means of a random walk correlate by 1/4, give or take 0.15. An oscillation with six or
  /// more parts in its period lies above the upper limit.
  [[nodiscard]] bool are_smooth() const { return correlation >= 0.6L; }
  [[nodiscard]] bool are_a_walk() const { return correlation > -0.25L && !are_smooth() && net < 3; }
};

/// How the band between the lowest and the highest errors moves over the eighths of the run.
struct BandMoves {
  /// How far it has moved to one side; 0 if that is not clear.
  long double shift = 0;
  /// How far its edges still move in the second half.
  long double late_motion = 0;
  /// Both edges move the same way in every eighth.
  bool is_steady = false;

  BandMoves(std::span<const ErrorSpan> windows, double periods) {
    constexpr std::size_t parts = 8;
    // The extremes of a part are the edges of the band only if it holds two periods.
    constexpr double periods_for_edges = 2 * parts;
    const std::vector<Series> series = profiles(windows, parts);
    const Series& lows = series[1];
    const Series& highs = series[2];
    for (const Series* edge : {&lows, &highs}) {
      const auto [least, most] = std::ranges::minmax(std::span(*edge).last(parts / 2));
      late_motion = std::max(late_motion, most - least);
    }
    const ErrorSpan all = merged(windows);
    const ErrorSpan late = part(windows, 1, 2);
    const long double range = all.high - all.low;
    // The error starts at 0, so a band far from 0 has moved, however early in the run.
    const long double gap = std::max(late.low, -late.high);
    if (gap > (1 - recurring_share) * range) shift = gap;
    if (periods < periods_for_edges) return;
    const long double of_lows = lows.back() - lows.front();
    const long double of_highs = highs.back() - highs.front();
    const long double of_both = std::max(std::min(of_lows, of_highs), -std::max(of_lows, of_highs));
    if (of_both <= least_trend * range) return;
    shift = std::max(shift, of_both);
    const auto is_one_way = [&](const Series& edge) {
      return of_lows > 0 ? std::ranges::is_sorted(edge)
                         : std::ranges::is_sorted(edge, std::greater{});
    };
    is_steady = is_one_way(lows) && is_one_way(highs);
  }

  /// An exponential approach to a limit meets this after four of its time constants. A random walk
  /// or a slow beat hardly ever rests so for half of a run.
  [[nodiscard]] bool levels_off() const { return shift > 0 && late_motion <= 0.1L * shift; }
};

bool blows_up(std::span<const ErrorSpan> windows, const Yardsticks& yardsticks) {
  // No invariant that is merely lost moves by this many times its size.
  constexpr long double factor = 1e6L;
  const long double size = yardsticks.value + yardsticks.variation;
  const long double last = windows.back().largest();
  if (!std::isfinite(merged(windows).largest())) return true;
  if (yardsticks.overflowed) return last > size;
  return last > factor * size &&
         last > 2 * windows[windows.size() * 3 / 4 - (windows.size() > 1 ? 1 : 0)].largest();
}

/// The error is large throughout the last eighth of the run.
bool is_lost(std::span<const ErrorSpan> windows, const Yardsticks& yardsticks) {
  // An oscillator at rest has lost half of the variation, so this is half of its energy.
  constexpr long double share_of_variation = 0.25L;
  // Kepler's H is a small difference of large terms. A value below this fraction of the variation
  // is taken for one that is 0 by chance.
  constexpr long double meaningful_value = 0.005L;
  // Near an equilibrium the variation falls like the amplitude, and the invariant like its square.
  constexpr long double at_rest = 0.01L;
  constexpr long double share_when_at_rest = 1e-3L;

  const ErrorSpan end = merged(windows.last((windows.size() + 7) / 8));
  const long double error = std::max({end.low, -end.high, 0.0L});
  const long double variation = yardsticks.variation;
  if (variation == 0) return false;
  return error >= share_of_variation * variation ||
         (error >= yardsticks.value / 2 && yardsticks.value >= meaningful_value * variation) ||
         (yardsticks.last_variation < at_rest * variation &&
          error >= share_when_at_rest * variation);
}

/// Tells a bounded error from one that wanders.
Growth classify_without_trend(std::span<const ErrorSpan> windows, bool is_rounding,
                              double periods) {
  // The second half goes hardly beyond the first, and it comes back over most of the range or has
  // come to rest.
  constexpr long double contained_share = 0.85L;
  constexpr long double resting_share = 0.02L;
  // The means of an oscillation all but cancel, and those of a walk cover much of its range.
  constexpr long double wandering_share = 0.4L;
  // Only parts with two periods each average an oscillation out.
  constexpr double periods_for_a_walk = 2 * part_count;

  const ErrorSpan all = merged(windows);
  const ErrorSpan early = part(windows, 0, 2);
  const ErrorSpan late = part(windows, 1, 2);
  const long double range = all.high - all.low;
  const bool contained = early.high - early.low >= contained_share * range;
  if (contained && late.high - late.low <= resting_share * range) return Growth::bounded;

  const WindowMoves moves(windows);
  if ((is_rounding || periods >= periods_for_a_walk) && moves.range >= wandering_share * range) {
    if (moves.are_a_walk()) return Growth::random_walk;
    if (!moves.are_smooth()) return Growth::inconclusive;
  }
  return contained && late.high - late.low >= recurring_share * range ? Growth::bounded
                                                                      : Growth::inconclusive;
}

}  // namespace

Growth classify_growth(const std::vector<ErrorSpan>& windows, const Yardsticks& yardsticks) {
  if (windows.empty()) return Growth::inconclusive;
  if (blows_up(windows, yardsticks)) return Growth::blow_up;
  const ErrorSpan all = merged(windows);
  if (all.largest() <= yardsticks.one_rounding) return Growth::rounding_level;

  const bool is_rounding = all.largest() <= yardsticks.many_roundings;
  const Growth undecided = is_rounding ? Growth::rounding_level : Growth::inconclusive;
  const bool is_long = windows.size() >= part_count && yardsticks.periods >= fewest_periods;
  if (!is_rounding && is_long && accelerates(windows)) return Growth::superlinear;
  if (!is_rounding && is_lost(windows, yardsticks)) return Growth::lost;
  if (!is_long) return undecided;
  if (has_linear_trend(windows, all.high - all.low)) return Growth::linear;
  const BandMoves band(windows, yardsticks.periods);
  if (!is_rounding && band.levels_off()) return Growth::saturating;
  if (band.is_steady) return undecided;
  const Growth growth = classify_without_trend(windows, is_rounding, yardsticks.periods);
  return growth == Growth::inconclusive ? undecided : growth;
}

std::string why_inconclusive(const std::string& name, const std::vector<ErrorSpan>& windows,
                             const Yardsticks& yardsticks) {
  if (windows.empty()) return "no step was completed";
  if (yardsticks.periods < fewest_periods) {
    return fmt::format(
        "this run covers fewer than {} periods of the orbit, which is too short to tell a "
        "trend from an oscillation",
        fewest_periods);
  }
  if (windows.size() < part_count)
    return fmt::format("this run has fewer than {} steps, too few to show a trend", part_count);
  return fmt::format("the error of {} {}; a longer run may decide", name,
                     BandMoves(windows, yardsticks.periods).is_steady
                         ? "moves steadily to one side, but neither along a line nor to a limit"
                         : "has no clear trend, but does not keep to one range either, as in a "
                           "slow beat or a random walk");
}

}  // namespace driftless::detail
