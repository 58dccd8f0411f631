#include <complex>
#include <vector>

#include <Eigen/LU>
#include <tbb/parallel_for.h>

#include <driftless/numerics/detail/linear/dense.hpp>
#include <driftless/numerics/detail/nonlinear/simplified_newton.hpp>

namespace driftless::detail {
namespace {

using Complex = std::complex<double>;
using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// (I - h lambda J) w = sum_k left[k] r_k, whose solution adds right[k] w to block k.
struct Mode {
  Complex lambda;
  std::vector<Complex> left, right;
  Eigen::PartialPivLU<Eigen::MatrixXd> real_lu = {};
  Eigen::PartialPivLU<Eigen::MatrixXcd> complex_lu = {};
  Eigen::VectorXd real_side = {}, real_solution = {};
  Eigen::VectorXcd side = {}, solution = {};

  [[nodiscard]] bool is_real() const { return lambda.imag() == 0; }
};

/// Empty if the eigenvectors are too nearly dependent.
std::vector<Mode> modes_of(const Matrix<double>& e) {
  const std::size_t s = e.rows();
  const EigenDecomposition eigen = eigen_decomposition(e);
  const auto size = static_cast<Eigen::Index>(s);
  const Eigen::MatrixXcd transposed =
      Eigen::Map<const Eigen::MatrixXcd>(eigen.vectors.entries().data(), size, size);
  const Eigen::PartialPivLU<Eigen::MatrixXcd> lu(transposed);
  std::vector<Mode> modes;
  for (Eigen::Index j = 0; j < size; ++j) {
    const Eigen::VectorXcd unit = Eigen::VectorXcd::Unit(size, j);
    const Eigen::VectorXcd left = lu.solve(unit);
    if (!(left.norm() < 1e10)) return {};
    if (eigen.values[j].imag() < 0) continue;
    Mode& mode = modes.emplace_back(Mode{eigen.values[j], {left.begin(), left.end()}, {}});
    // The conjugate mode adds the conjugate.
    for (std::size_t k = 0; k < s; ++k)
      mode.right.push_back(eigen.vectors(k, j) * (mode.is_real() ? 1.0 : 2.0));
  }
  return modes;
}

}  // namespace

struct SimplifiedNewton::Factors {
  Matrix<double> e;
  Eigen::Index n;
  std::vector<Mode> modes;
  Eigen::MatrixXd whole = {};
  Eigen::PartialPivLU<Eigen::MatrixXd> whole_lu = {};
  Eigen::VectorXd side = {}, solution = {};

  /// Threads pay from about the size `threshold`.
  template <class Action>
  void for_each_mode(Eigen::Index threshold, Action action) {
    if (n < threshold) {
      for (Mode& mode : modes) action(mode);
    } else {
      tbb::parallel_for(std::size_t{0}, modes.size(), [&](std::size_t j) { action(modes[j]); });
    }
  }
};

SimplifiedNewton::SimplifiedNewton(const Matrix<double>& e, std::size_t dimension, bool whole)
    : factors_(std::make_unique<Factors>(Factors{e, static_cast<Eigen::Index>(dimension),
                                                 whole ? std::vector<Mode>{} : modes_of(e)})) {}

SimplifiedNewton::~SimplifiedNewton() = default;

std::size_t SimplifiedNewton::systems() const {
  return std::max<std::size_t>(factors_->modes.size(), 1);
}

void SimplifiedNewton::factor(const Matrix<double>& jacobian, double h) {
  Factors& f = *factors_;
  const Eigen::Index n = f.n;
  const Eigen::Map<const ByRows> j(jacobian.entries().data(), n, n);
  f.for_each_mode(48, [&](Mode& mode) {
    if (mode.is_real()) {
      mode.real_lu.compute(Eigen::MatrixXd::Identity(n, n) - h * mode.lambda.real() * j);
    } else {
      mode.complex_lu.compute(Eigen::MatrixXcd::Identity(n, n) -
                              h * mode.lambda * j.cast<Complex>());
    }
  });
  if (!f.modes.empty()) return;
  const auto s = static_cast<Eigen::Index>(f.e.rows());
  f.whole.setIdentity(s * n, s * n);
  for (Eigen::Index k = 0; k < s; ++k) {
    for (Eigen::Index l = 0; l < s; ++l) f.whole.block(k * n, l * n, n, n) -= h * f.e(k, l) * j;
  }
  f.whole_lu.compute(f.whole);
}

void SimplifiedNewton::solve(std::span<double> r) {
  Factors& f = *factors_;
  const Eigen::Index n = f.n;
  Eigen::Map<Eigen::VectorXd> all(r.data(), std::ssize(r));
  if (f.modes.empty()) {
    f.side = all;
    all = f.solution = f.whole_lu.solve(f.side);
    return;
  }
  const auto block = [&](std::size_t k) {
    return all.segment(static_cast<Eigen::Index>(k) * n, n);
  };
  f.for_each_mode(160, [&](Mode& mode) {
    mode.side.setZero(n);
    for (std::size_t k = 0; k < mode.left.size(); ++k) mode.side += mode.left[k] * block(k);
    if (mode.is_real()) {
      mode.real_side = mode.side.real();
      mode.real_solution = mode.real_lu.solve(mode.real_side);
      mode.solution = mode.real_solution;
    } else {
      mode.solution = mode.complex_lu.solve(mode.side);
    }
  });
  // In a fixed order, so that the digits do not depend on the threads.
  all.setZero();
  for (const Mode& mode : f.modes) {
    for (std::size_t k = 0; k < mode.right.size(); ++k)
      block(k) += (mode.right[k] * mode.solution).real();
  }
}

}  // namespace driftless::detail
