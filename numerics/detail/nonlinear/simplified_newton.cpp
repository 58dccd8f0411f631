#include <algorithm>
#include <complex>
#include <deque>
#include <optional>
#include <variant>
#include <vector>

#include <Eigen/LU>
#include <tbb/parallel_for.h>

#include <driftless/files/detail/memory.hpp>
#include <driftless/numerics/detail/linear/dense.hpp>
#include <driftless/numerics/detail/nonlinear/simplified_newton.hpp>

namespace driftless::detail {
namespace {

using Complex = std::complex<double>;

/// The factors of I plus a matrix with a given pattern.
template <class T>
class ShiftedSystem {
 public:
  ShiftedSystem(std::size_t size, const Pattern& pattern, bool sparse)
      : size_(static_cast<Eigen::Index>(size)), entries_(pattern.size()) {
    if (sparse) {
      sparse_.emplace(size, pattern);
    } else {
      require_memory(static_cast<double>(2 * size * size * sizeof(T)), "a dense Newton matrix");
      pattern_ = pattern;
    }
  }

  /// Fill these, then call factor().
  std::span<T> entries() { return entries_; }

  void factor() {
    if (sparse_) {
      sparse_->factor(entries_, 1);
      return;
    }
    matrix_.setIdentity(size_, size_);
    for (std::size_t e = 0; e < pattern_.size(); ++e)
      matrix_(static_cast<Eigen::Index>(pattern_[e].first),
              static_cast<Eigen::Index>(pattern_[e].second)) += entries_[e];
    dense_.compute(matrix_);
  }

  void solve(std::span<T> r) {
    if (sparse_) return sparse_->solve(r);
    Eigen::Map<Eigen::VectorX<T>> side(r.data(), size_);
    side = solution_ = dense_.solve(side);
  }

 private:
  Eigen::Index size_;
  Pattern pattern_;
  std::vector<T> entries_;
  std::optional<SparseLu<T>> sparse_;
  Eigen::MatrixX<T> matrix_;
  Eigen::PartialPivLU<Eigen::MatrixX<T>> dense_;
  Eigen::VectorX<T> solution_;
};

/// (I - h lambda J) w = sum_k left[k] r_k, whose solution adds the real part of right[k] w to block
/// k.
template <class T>
class EigenMode {
 public:
  EigenMode(T lambda, std::vector<T> left, std::vector<T> right, std::size_t n,
            const Pattern& pattern, bool sparse)
      : lambda_(lambda),
        left_(std::move(left)),
        right_(std::move(right)),
        system_(n, pattern, sparse),
        w_(n) {}

  void factor(std::span<const double> jacobian, double h) {
    std::ranges::transform(jacobian, system_.entries().begin(),
                           [scale = -h * lambda_](double j) { return scale * j; });
    system_.factor();
  }

  void solve(std::span<const double> r) {
    const std::size_t n = w_.size();
    for (std::size_t i = 0; i < n; ++i) w_[i] = left_[0] * r[i];
    for (std::size_t k = 1; k < left_.size(); ++k) {
      for (std::size_t i = 0; i < n; ++i) w_[i] += left_[k] * r[k * n + i];
    }
    system_.solve(w_);
  }

  void add_solution(std::span<double> sum) const {
    const std::size_t n = w_.size();
    for (std::size_t k = 0; k < right_.size(); ++k) {
      const T weight = right_[k];
      for (std::size_t i = 0; i < n; ++i) {
        if constexpr (std::same_as<T, double>) {
          sum[k * n + i] += weight * w_[i];
        } else {
          sum[k * n + i] += weight.real() * w_[i].real() - weight.imag() * w_[i].imag();
        }
      }
    }
  }

 private:
  T lambda_;
  std::vector<T> left_, right_;
  ShiftedSystem<T> system_;
  std::vector<T> w_;
};

using AnyMode = std::variant<EigenMode<double>, EigenMode<Complex>>;

std::vector<double> real_parts(const std::vector<Complex>& values) {
  std::vector<double> parts(values.size());
  std::ranges::transform(values, parts.begin(), [](Complex value) { return value.real(); });
  return parts;
}

/// Empty if the eigenvectors are too nearly dependent.
std::deque<AnyMode> modes_of(const Matrix<double>& e, std::size_t n, const Pattern& pattern,
                             bool sparse) {
  const std::size_t s = e.rows();
  const EigenDecomposition eigen = eigen_decomposition(e);
  const auto size = static_cast<Eigen::Index>(s);
  const Eigen::MatrixXcd transposed =
      Eigen::Map<const Eigen::MatrixXcd>(eigen.vectors.entries().data(), size, size);
  const Eigen::PartialPivLU<Eigen::MatrixXcd> lu(transposed);
  std::deque<AnyMode> modes;
  for (Eigen::Index j = 0; j < size; ++j) {
    Eigen::VectorXcd unit = Eigen::VectorXcd::Unit(size, j);
    const Eigen::VectorXcd row = lu.solve(Eigen::Map<Eigen::VectorXcd>(unit.data(), size));
    if (!(row.norm() < 1e10)) return {};
    const Complex lambda = eigen.values[j];
    const std::vector<Complex> left(row.begin(), row.end());
    std::vector<Complex> right(s);
    // The conjugate mode adds the conjugate.
    for (std::size_t k = 0; k < s; ++k)
      right[k] = eigen.vectors(k, j) * (lambda.imag() == 0 ? 1.0 : 2.0);
    if (lambda.imag() == 0)
      modes.emplace_back(std::in_place_index<0>, lambda.real(), real_parts(left), real_parts(right),
                         n, pattern, sparse);
    if (lambda.imag() > 0)
      modes.emplace_back(std::in_place_index<1>, lambda, left, right, n, pattern, sparse);
  }
  return modes;
}

}  // namespace

struct SimplifiedNewton::Factors {
  Matrix<double> e;
  std::deque<AnyMode> modes;
  std::optional<ShiftedSystem<double>> whole;
  /// About the operations that it takes to factor one system, and to solve with it.
  std::size_t factoring = 0, solving = 0;

  template <class Action>
  void for_each_mode(std::size_t operations, Action action) {
    // Handing work to another thread takes as long as this many operations.
    constexpr std::size_t handover = 25'000;
    if (operations < handover || modes.size() == 1) {
      for (AnyMode& mode : modes) std::visit(action, mode);
    } else {
      tbb::parallel_for(std::size_t{0}, modes.size(),
                        [&](std::size_t j) { std::visit(action, modes[j]); });
    }
  }
};

SimplifiedNewton::SimplifiedNewton(const Matrix<double>& e, std::size_t dimension,
                                   const Pattern& pattern, Form form)
    : factors_(std::make_unique<Factors>()) {
  Factors& f = *factors_;
  const std::size_t n = dimension;
  f.e = e;
  // An entry of a sparse matrix costs several times what one of a dense matrix does.
  f.solving = form.is_sparse ? 8 * pattern.size() : n * n;
  f.factoring = f.solving * (form.is_sparse ? 4 : n / 4);
  if (!form.is_whole) f.modes = modes_of(e, n, pattern, form.is_sparse);
  if (!f.modes.empty()) return;
  Pattern blocks;
  for (std::size_t k = 0; k < e.rows(); ++k) {
    for (std::size_t l = 0; l < e.rows(); ++l) {
      if (e(k, l) == 0) continue;
      for (const auto& [row, column] : pattern) blocks.emplace_back(k * n + row, l * n + column);
    }
  }
  f.whole.emplace(e.rows() * n, blocks, form.is_sparse);
}

SimplifiedNewton::~SimplifiedNewton() = default;

std::size_t SimplifiedNewton::systems() const {
  return std::max<std::size_t>(factors_->modes.size(), 1);
}

void SimplifiedNewton::factor(std::span<const double> jacobian, double h) {
  Factors& f = *factors_;
  if (!f.whole) return f.for_each_mode(f.factoring, [&](auto& mode) { mode.factor(jacobian, h); });
  auto next = f.whole->entries().begin();
  for (const double weight : f.e.entries()) {
    if (weight != 0)
      next = std::ranges::transform(jacobian, next, [&](double j) { return -h * weight * j; }).out;
  }
  f.whole->factor();
}

void SimplifiedNewton::solve(std::span<double> r) {
  Factors& f = *factors_;
  if (f.whole) return f.whole->solve(r);
  f.for_each_mode(f.solving, [&](auto& mode) { mode.solve(r); });
  // In a fixed order, so that the digits do not depend on the threads.
  std::ranges::fill(r, 0);
  for (const AnyMode& any : f.modes)
    std::visit([&](const auto& mode) { mode.add_solution(r); }, any);
}

}  // namespace driftless::detail
