#include <unsupported/Eigen/IterativeSolvers>

#include <driftless/numerics/detail/linear/gmres.hpp>

namespace driftless::detail {
namespace {

/// All that Eigen's iteration asks of a matrix.
struct Operator {
  const LinearMap& apply;
  Eigen::Index size;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  Eigen::VectorXd operator*(Eigen::VectorXd v) const {
    apply({v.data(), static_cast<std::size_t>(size)});
    return v;
  }
};

}  // namespace

bool solve_by_gmres(const LinearMap& matrix, std::span<double> side, double tolerance,
                    int most_products) {
  Eigen::Map<Eigen::VectorXd> view(side.data(), std::ssize(side));
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(view.size());
  Eigen::Index products = most_products;
  double left = tolerance;
  // The class around this function takes only Eigen's own kinds of matrix.
  Eigen::internal::gmres(Operator{matrix, view.size()}, view, solution,
                         Eigen::IdentityPreconditioner(), products, most_products, left);
  view = solution;
  return left <= tolerance;
}

}  // namespace driftless::detail
