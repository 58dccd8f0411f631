#include <cmath>
#include <limits>
#include <vector>

#include <Eigen/SparseCholesky>

#include <driftless/numerics/detail/linear/definiteness.hpp>

namespace driftless::detail {

std::optional<double> negative_eigenvalue(std::size_t size, std::span<const SymmetricEntry> entries,
                                          double relative, double absolute) {
  std::vector<Eigen::Triplet<double>> triplets;
  double bound = 0;
  for (const auto& [row, column, value] : entries) {
    triplets.emplace_back(row, column, row == column ? value * (1 + relative) : value);
    bound += std::abs(value);
  }
  if (!std::isfinite(bound)) return std::nullopt;
  for (std::size_t i = 0; i < size; ++i) triplets.emplace_back(i, i, 0);
  Eigen::SparseMatrix<double> matrix(static_cast<long>(size), static_cast<long>(size));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> cholesky;
  cholesky.analyzePattern(matrix);
  const auto is_definite_with = [&](double shift) {
    cholesky.setShift(shift).factorize(matrix);
    return cholesky.info() == Eigen::Success;
  };
  // The smallest shift lets a row of zeros pass.
  double low = std::max(absolute, std::numeric_limits<double>::min());
  if (is_definite_with(low)) return std::nullopt;
  // Bisection on the exponent of the shift that makes the matrix definite.
  double high = 2 * bound;
  while (high > low * 1.0001) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (is_definite_with(middle) ? high : low) = middle;
  }
  return -high;
}

}  // namespace driftless::detail
