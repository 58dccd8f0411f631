#include <Eigen/Sparse>
#include <unsupported/Eigen/IterativeSolvers>

#include <driftless/numerics/detail/linear/gmres.hpp>

namespace driftless::detail {
class MapOperator;
}

/// This is Eigen's documented way to give its solvers a matrix that is known by its products.
template <>
struct Eigen::internal::traits<driftless::detail::MapOperator>
    : Eigen::internal::traits<Eigen::SparseMatrix<double>> {};

namespace driftless::detail {

class MapOperator : public Eigen::EigenBase<MapOperator> {
 public:
  using Scalar = double;
  using RealScalar = double;
  using StorageIndex = int;
  // NOLINTBEGIN(readability-identifier-naming): the names are Eigen's
  static constexpr int ColsAtCompileTime = Eigen::Dynamic;
  static constexpr int MaxColsAtCompileTime = Eigen::Dynamic;
  // NOLINTEND(readability-identifier-naming)

  MapOperator(const LinearMap& apply, Eigen::Index size) : apply_(&apply), size_(size) {}

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): EigenBase calls these
  [[nodiscard]] Eigen::Index rows() const { return size_; }
  [[nodiscard]] Eigen::Index cols() const { return size_; }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  Eigen::VectorXd operator*(Eigen::VectorXd v) const {
    (*apply_)({v.data(), static_cast<std::size_t>(size_)});
    return v;
  }

 private:
  const LinearMap* apply_;
  Eigen::Index size_;
};

bool solve_by_gmres(const LinearMap& matrix, std::span<double> side, double tolerance,
                    int most_products) {
  Eigen::Map<Eigen::VectorXd> view(side.data(), std::ssize(side));
  const MapOperator map(matrix, view.size());
  Eigen::GMRES<MapOperator, Eigen::IdentityPreconditioner> solver(map);
  solver.setMaxIterations(most_products).setTolerance(tolerance).set_restart(most_products);
  const Eigen::VectorXd solution = solver.solve(view);
  view = solution;
  return solver.info() == Eigen::Success;
}

}  // namespace driftless::detail
