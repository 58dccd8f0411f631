#include <Eigen/Core>

#include <driftless/numerics/detail/linear/dense.hpp>

namespace driftless::detail {

void add_matrix_product(Matrix<double>& result, const Matrix<double>& a, bool transpose_a,
                        const Matrix<double>& b, bool transpose_b) {
  // Seen by columns, each matrix is its transpose.
  const auto view = [](const Matrix<double>& m) {
    return Eigen::Map<const Eigen::MatrixXd>(m.entries().data(),
                                             static_cast<Eigen::Index>(m.columns()),
                                             static_cast<Eigen::Index>(m.rows()));
  };
  Eigen::Map<Eigen::MatrixXd> sum(result.entries().data(), view(result).rows(),
                                  view(result).cols());
  if (transpose_a && transpose_b) {
    sum.noalias() += view(b).transpose() * view(a).transpose();
  } else if (transpose_a) {
    sum.noalias() += view(b) * view(a).transpose();
  } else if (transpose_b) {
    sum.noalias() += view(b).transpose() * view(a);
  } else {
    sum.noalias() += view(b) * view(a);
  }
}

}  // namespace driftless::detail
