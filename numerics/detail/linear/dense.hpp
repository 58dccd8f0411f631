#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include <driftless/numerics/detail/exact/exact_algebra.hpp>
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
  const Matrix<Real> term =
      product(transpose_a ? transposed(a) : a, transpose_b ? transposed(b) : b);
  for (std::size_t i = 0; i < term.entries().size(); ++i) result.entries()[i] += term.entries()[i];
}

}  // namespace driftless::detail
