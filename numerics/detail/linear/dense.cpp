#include <Eigen/Eigenvalues>

#include <driftless/numerics/detail/linear/dense.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

template <class T>
using RowMajor = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

EigenDecomposition eigen_decomposition(const Matrix<double>& matrix) {
  const auto n = static_cast<Eigen::Index>(matrix.rows());
  const Eigen::MatrixXd copy = Eigen::Map<const RowMajor<double>>(matrix.entries().data(), n, n);
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(copy);
  if (solver.info() != Eigen::Success) throw NumericalError("the eigenvalues do not converge");
  EigenDecomposition result{{solver.eigenvalues().begin(), solver.eigenvalues().end()},
                            {matrix.rows(), matrix.rows()}};
  Eigen::Map<RowMajor<std::complex<double>>>(result.vectors.entries().data(), n, n) =
      solver.eigenvectors();
  return result;
}

}  // namespace driftless::detail
