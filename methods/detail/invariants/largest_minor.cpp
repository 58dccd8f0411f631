#include <algorithm>
#include <cmath>

#include <driftless/methods/detail/invariants/largest_minor.hpp>

namespace driftless::detail {
namespace {

/// Gauss-Jordan elimination, which turns column j into unit vector i.
void pivot_on(Matrix<long double>& a, std::size_t i, std::size_t j) {
  const long double pivot = a(i, j);
  for (long double& entry : a.row(i)) entry /= pivot;
  for (std::size_t k = 0; k < a.rows(); ++k) {
    const long double factor = a(k, j);
    for (std::size_t l = 0; k != i && l < a.columns(); ++l) a(k, l) -= factor * a(i, l);
  }
}

std::size_t largest_in(std::span<long double> row) {
  const auto size = [](long double entry) { return std::abs(entry); };
  return static_cast<std::size_t>(std::ranges::max_element(row, {}, size) - row.begin());
}

}  // namespace

void choose_largest_minor(Matrix<long double>& matrix, std::vector<std::size_t>& columns) {
  columns.assign(matrix.rows(), matrix.columns());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const std::size_t j = largest_in(matrix.row(i));
    if (!(std::abs(matrix(i, j)) > 0)) continue;
    pivot_on(matrix, i, j);
    columns[i] = j;
  }
  // Entry (i, j) is now the factor by which the minor grows if column j replaces that of row i.
  for (bool improved = true; improved;) {
    improved = false;
    for (std::size_t i = 0; i < matrix.rows(); ++i) {
      const std::size_t j = largest_in(matrix.row(i));
      if (!(std::abs(matrix(i, j)) > 1 + 1e-9L) || !std::isfinite(matrix(i, j))) continue;
      pivot_on(matrix, i, j);
      columns[i] = j;
      improved = true;
    }
  }
}

}  // namespace driftless::detail
