#pragma once

#include <utility>
#include <vector>

#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// The borders of the region in which a function is at most `level`, from its values on a grid. The
/// points are (column, row), and make closed loops: each ends with the point that it starts with,
/// and has the region on its left. Where the region reaches the edge of the grid, a loop follows
/// that.
std::vector<std::pair<double, double>> contour_loops(const Matrix<double>& values, double level);

}  // namespace driftless::detail
