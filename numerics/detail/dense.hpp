#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include <driftless/numerics/matrix.hpp>

/// Eigen's algorithms in double, behind a header that does not include it.
namespace driftless::detail {

struct EigenDecomposition {
  /// Of a complex pair, the one with positive imaginary part comes first.
  std::vector<std::complex<double>> values;
  /// An eigenvector in each column.
  Matrix<std::complex<double>> vectors;
};

EigenDecomposition eigen_decomposition(const Matrix<double>& matrix);

}  // namespace driftless::detail
