#include <span>

#include <driftless/convergence/detail/growth.hpp>

namespace driftless::detail {
namespace {

using Series = std::vector<long double>;

Window merged(std::span<const Window> windows) {
  Window all;
  for (const Window& window : windows) {
    all = {std::min(all.low, window.low), std::max(all.high, window.high), all.sum + window.sum,
           all.count + window.count};
  }
  return all;
}

Window part(std::span<const Window> windows, std::size_t index, std::size_t parts) {
  const std::size_t first = index * windows.size() / parts;
  return merged(windows.subspan(first, (index + 1) * windows.size() / parts - first));
}

/// The means, the lows and the highs of equal parts. If a part holds a period, the last two are
/// free of the oscillation.
std::vector<Series> profiles(std::span<const Window> windows, std::size_t parts) {
  std::vector<Series> series(3);
  for (std::size_t i = 0; i < parts; ++i) {
    const Window window = part(windows, i, parts);
    series[0].push_back(window.sum / static_cast<long double>(window.count));
    series[1].push_back(window.low);
    series[2].push_back(window.high);
  }
  return series;
}

struct Line {
  long double rise = 0;
  long double scatter = 0;
};

Line fit_line(const Series& values) {
  const auto n = static_cast<long double>(values.size());
  const auto position = [&](std::size_t i) {
    return (static_cast<long double>(i) + 0.5L) / n - 0.5L;
  };
  long double mean = 0;
  long double moment = 0;
  long double spread = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    mean += values[i] / n;
    moment += values[i] * position(i);
    spread += position(i) * position(i);
  }
  Line line{moment / spread};
  for (std::size_t i = 0; i < values.size(); ++i) {
    line.scatter = std::hypot(line.scatter, values[i] - mean - line.rise * position(i));
  }
  line.scatter /= std::sqrt(n);
  return line;
}

/// A random walk rises 3 or 4 times its scatter about a line, and 20 times once in thousands.
bool has_linear_trend(std::span<const Window> windows, long double range) {
  for (const auto& [parts, clearness] : {std::pair{32U, 20}, {16U, 24}, {8U, 32}}) {
    for (const Series& series : profiles(windows, parts)) {
      const Line line = fit_line(series);
      if (std::abs(line.rise) > std::max(clearness * line.scatter, range / 20)) return true;
    }
  }
  return false;
}

bool accelerates(std::span<const Window> windows) {
  long double last = 0;
  for (std::size_t i = 2; i < 8; ++i) {
    const long double size = part(windows, i, 8).largest();
    if (size <= last) return false;
    last = size;
  }
  return last > 2.6L * part(windows, 3, 8).largest();
}

/// The steps of a random walk are uncorrelated and have no common sign.
bool wanders(std::span<const Window> windows) {
  const Series means = profiles(windows, 32).front();
  long double square = 0;
  long double lagged = 0;
  for (std::size_t i = 2; i < means.size(); ++i) {
    square += (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
    lagged += (means[i] - means[i - 1]) * (means[i - 1] - means[i - 2]);
  }
  const long double net = means.back() - means.front();
  return lagged > -0.25L * square && lagged < 0.6L * square && net * net < 9 * square;
}

}  // namespace

Growth classify_growth(const std::vector<Window>& windows, long double one_rounding,
                       long double many_roundings) {
  if (windows.empty()) return Growth::rounding_level;
  const Window all = merged(windows);
  if (all.largest() <= one_rounding) return Growth::rounding_level;
  const bool rounding = all.largest() <= many_roundings;
  if (windows.size() < 32 || !std::isfinite(all.largest())) {
    return rounding ? Growth::rounding_level : Growth::inconclusive;
  }
  const long double range = all.high - all.low;
  if (!rounding && accelerates(windows)) return Growth::superlinear;
  if (has_linear_trend(windows, range)) return Growth::linear;
  if (rounding && wanders(windows)) return Growth::random_walk;
  // Bounded: the second half goes hardly beyond the first, and has come back or come to rest.
  const Window early = part(windows, 0, 2);
  const Window late = part(windows, 1, 2);
  const bool contained = early.high - early.low >= 0.85L * range;
  const bool recurs = late.high - late.low >= 0.7L * range;
  const bool rests = late.high - late.low <= 0.05L * range;
  if (contained && (recurs || rests)) return Growth::bounded;
  if (rounding) return Growth::rounding_level;
  return wanders(windows) ? Growth::random_walk : Growth::inconclusive;
}

}  // namespace driftless::detail
