#include <algorithm>
#include <cmath>
#include <limits>

#include <driftless/convergence/detail/observed/thinning.hpp>

namespace driftless::detail {
namespace {

/// Fibonacci hashing, which spreads consecutive numbers evenly and is the same on every machine.
long scattered(long number, long bound) {
  const std::uint64_t once = static_cast<std::uint64_t>(number) * 0x9E3779B97F4A7C15U;
  const std::uint64_t twice = (once ^ (once >> 32U)) * 0x9E3779B97F4A7C15U;
  return static_cast<long>((twice >> 24U) % static_cast<std::uint64_t>(bound));
}

}  // namespace

Thinning::Thinning(Keep keep, std::size_t most)
    : keep_(keep),
      most_windows_(std::max<std::size_t>(most / (keep == Keep::envelope ? 4 : 2), 1) * 2) {}

void Thinning::open_window(long number, double x, double y) {
  const Numbered point{number, x, y};
  if (number == 0) extremes_.fill(first_ = point);
  if (windows_.size() == most_windows_) {
    for (std::size_t k = 0; k < most_windows_ / 2; ++k) {
      const Window a = windows_[2 * k];
      const Window b = windows_[2 * k + 1];
      if (keep_ == Keep::sample) {
        windows_[k] = scattered(count_ + static_cast<long>(k), 2) == 0 ? a : b;
      } else {
        windows_[k] = {b.low.y < a.low.y ? b.low : a.low, b.high.y > a.high.y ? b.high : a.high};
      }
    }
    windows_.resize(most_windows_ / 2);
    width_ *= 2;
  }
  windows_.push_back({point, point});
  next_window_ = point.number + width_;
  sample_ = point.number + scattered(point.number, width_);
}

void Thinning::add(double x, double y) {
  if (!std::isfinite(x) || !std::isfinite(y)) {
    ++not_finite_;
    return;
  }
  const Numbered point{count_++, x, y};
  last_ = point;
  if (point.number == next_window_) open_window(point.number, x, y);
  Window& window = windows_.back();
  if (keep_ == Keep::envelope) {
    if (y < window.low.y) window.low = point;
    if (y > window.high.y) window.high = point;
    return;
  }
  if (point.number == sample_) window = {point, point};
  if (x < extremes_[0].x) extremes_[0] = point;
  if (x > extremes_[1].x) extremes_[1] = point;
  if (y < extremes_[2].y) extremes_[2] = point;
  if (y > extremes_[3].y) extremes_[3] = point;
}

void Thinning::add_rows(std::span<const double> rows, std::size_t width, std::size_t column) {
  for (std::size_t k = 0; k < rows.size(); k += width) {
    add(rows[k], rows[k + column]);
    if (count_ == 0) continue;
    // Most points of a long run lie within the bounds so far, and are only counted. One without a
    // finite
    // successor here is always added, since it may be the last.
    const bool is_envelope = keep_ == Keep::envelope;
    const double left = is_envelope ? std::numeric_limits<double>::lowest() : extremes_[0].x;
    const double right = is_envelope ? std::numeric_limits<double>::max() : extremes_[1].x;
    const double bottom = is_envelope ? windows_.back().low.y : extremes_[2].y;
    const double top = is_envelope ? windows_.back().high.y : extremes_[3].y;
    const long next_kept = !is_envelope && sample_ >= count_ ? sample_ : next_window_;
    long count = count_;
    for (; count < next_kept && k + 2 * width < rows.size(); k += width, ++count) {
      const double x = rows[k + width];
      const double y = rows[k + width + column];
      const double after = rows[k + 2 * width] + rows[k + 2 * width + column];
      if (!(x >= left && x <= right && y >= bottom && y <= top && std::isfinite(after))) break;
    }
    count_ = count;
  }
}

std::vector<PlanePoint> Thinning::points() const {
  if (count_ == 0) return {};
  std::vector<Numbered> kept(extremes_.begin(), extremes_.end());
  kept.insert(kept.end(), {first_, last_});
  for (const Window& window : windows_) kept.insert(kept.end(), {window.low, window.high});
  std::ranges::sort(kept, {}, &Numbered::number);
  std::vector<PlanePoint> result;
  for (long previous = -1; const Numbered& point : kept) {
    if (std::exchange(previous, point.number) != point.number)
      result.emplace_back(point.x, point.y);
  }
  return result;
}

}  // namespace driftless::detail
