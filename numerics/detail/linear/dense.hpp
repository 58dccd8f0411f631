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

/// result += a b, with either factor transposed.
void add_matrix_product(Matrix<double>& result, const Matrix<double>& a, bool transpose_a,
                        const Matrix<double>& b, bool transpose_b);

/// The same in any scalar, plainly.
template <class Real>
void add_matrix_product(Matrix<Real>& result, const Matrix<Real>& a, bool transpose_a,
                        const Matrix<Real>& b, bool transpose_b) {
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t k = 0; k < (transpose_a ? a.rows() : a.columns()); ++k) {
      for (std::size_t j = 0; j < result.columns(); ++j) {
        result(i, j) += (transpose_a ? a(k, i) : a(i, k)) * (transpose_b ? b(j, k) : b(k, j));
      }
    }
  }
}

}  // namespace driftless::detail
