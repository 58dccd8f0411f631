// Marching squares, on the grid with a frame around it that lies outside the region.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <driftless/numerics/detail/contour.hpp>

namespace driftless::detail {

namespace {

/// Without the points that lie on the line between their neighbours, as far as a drawing can show.
std::vector<std::pair<double, double>> thinned(const std::vector<std::pair<double, double>>& line) {
  constexpr double visible_share_of_a_cell = 0.02;
  std::vector<std::pair<double, double>> kept{line.front()};
  for (std::size_t k = 1; k + 1 < line.size(); ++k) {
    const auto [x, y] = kept.back();
    const double dx = line[k + 1].first - x;
    const double dy = line[k + 1].second - y;
    if (std::abs((line[k].first - x) * dy - (line[k].second - y) * dx) >=
        visible_share_of_a_cell * std::hypot(dx, dy))
      kept.push_back(line[k]);
  }
  kept.push_back(line.back());
  return kept;
}

}  // namespace

std::vector<std::pair<double, double>> contour_loops(const Matrix<double>& values, double level) {
  using Node = std::pair<long, long>;
  // An edge of the grid that the border crosses, from its end within the region to the other.
  using Crossing = std::pair<Node, Node>;
  const auto columns = static_cast<long>(values.columns());
  const auto rows = static_cast<long>(values.rows());
  const auto is_on_grid = [&](Node node) {
    return node.first >= 0 && node.first < columns && node.second >= 0 && node.second < rows;
  };
  const auto is_inside = [&](Node node) {
    return is_on_grid(node) && values(node.second, node.first) <= level;
  };

  std::map<Crossing, Crossing> next;
  for (long cell = 0; cell < (columns + 1) * (rows + 1); ++cell) {
    const long x = cell % (columns + 1) - 1;
    const long y = cell / (columns + 1) - 1;
    const std::array<Node, 4> corners{{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}}};
    const auto corner = [&](std::size_t k) { return corners.at(k % 4); };
    for (std::size_t k = 0; k < 4; ++k) {
      if (!is_inside(corner(k)) || is_inside(corner(k + 1))) continue;
      std::size_t last = k + 1;
      while (!is_inside(corner(last + 1))) ++last;
      next[{corner(k), corner(k + 1)}] = {corner(last + 1), corner(last)};
    }
  }

  const auto point_on = [&](const Crossing& crossing) {
    const auto [in, out] = crossing;
    const double low = values(in.second, in.first);
    const double share =
        is_on_grid(out) ? (level - low) / (values(out.second, out.first) - low) : 0;
    const double t = std::isfinite(share) ? share : 0.5;
    return std::pair(
        static_cast<double>(in.first) + t * static_cast<double>(out.first - in.first),
        static_cast<double>(in.second) + t * static_cast<double>(out.second - in.second));
  };
  std::vector<std::pair<double, double>> points;
  while (!next.empty()) {
    std::vector<std::pair<double, double>> loop;
    for (auto step = next.begin(); step != next.end();
         step = next.find(next.extract(step).mapped())) {
      // A reader of the list knows the end of a loop by its first point.
      if (const auto point = point_on(step->first);
          loop.empty() || (point != loop.back() && point != loop.front()))
        loop.push_back(point);
    }
    if (loop.size() < 3) continue;
    loop.push_back(loop.front());
    loop = thinned(loop);
    points.insert(points.end(), loop.begin(), loop.end());
  }
  return points;
}

}  // namespace driftless::detail
