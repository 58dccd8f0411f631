#pragma once

#include <cassert>
#include <cmath>
#include <span>
#include <utility>

namespace driftless::detail {

struct Line {
  long double slope = 0;
  /// The root mean square distance of the points from the line.
  long double scatter = 0;
  long double intercept = 0;
};

/// The least-squares line through at least two points (x, y).
inline Line fit_line(std::span<const std::pair<long double, long double>> points) {
  // With one point the spread below is 0.
  assert(points.size() >= 2);
  const auto n = static_cast<long double>(points.size());
  long double mean_x = 0;
  long double mean_y = 0;
  for (const auto& [x, y] : points) {
    mean_x += x / n;
    mean_y += y / n;
  }
  long double moment = 0;
  long double spread = 0;
  for (const auto& [x, y] : points) {
    moment += (x - mean_x) * (y - mean_y);
    spread += (x - mean_x) * (x - mean_x);
  }
  Line line{moment / spread};
  line.intercept = mean_y - line.slope * mean_x;
  for (const auto& [x, y] : points)
    line.scatter = std::hypot(line.scatter, y - mean_y - line.slope * (x - mean_x));
  line.scatter /= std::sqrt(n);
  return line;
}

}  // namespace driftless::detail
