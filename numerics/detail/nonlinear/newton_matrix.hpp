#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <span>
#include <vector>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/memory.hpp>
#include <driftless/numerics/detail/linear/solve_in_double.hpp>
#include <driftless/numerics/detail/nonlinear/fixed_point_map.hpp>
#include <driftless/numerics/detail/nonlinear/sparse_newton.hpp>

namespace driftless::detail {

/// The sum of n^3 over the dense Newton matrices that this thread has factored.
inline thread_local double factoring_work = 0;

/// The factors of I - G'(z), dense or sparse.
template <class Real>
class NewtonMatrix {
 public:
  using Map = FixedPointMap<Real>;
  using Size = Magnitude<Real>;

  /// `state_size` is that of the component that each unknown is an increment of. False if the
  /// matrix is singular.
  bool factor(Map& map, std::span<const Real> z, std::span<const Size> state_size,
              SparseNewton* sparse) {
    sparse_ = sparse;
    is_slope_kept_ = false;
    if (sparse != nullptr) {
      choose_steps(z, state_size);
      // With mixed signs, what couples all unknowns mostly cancels within a group.
      std::minstd_rand signs;  // NOLINT(bugprone-random-generator-seed): steps must repeat
      for (Size& step : steps_) step = signs() % 2 == 0 ? step : -step;
      scratch_.assign(steps_.begin(), steps_.end());
      return sparse->factor(scratch_,
                            [&](std::span<const std::size_t> columns, std::span<double> change) {
                              difference(map, z, columns);
                              for (std::size_t i = 0; i < z.size(); ++i)
                                change[i] = static_cast<double>(roughly(above_[i]));
                            });
    }
    if (lu_.matrix().rows() != z.size()) {
      require_memory(static_cast<double>(z.size() * z.size() * sizeof(Real)),
                     "a dense Newton matrix");
      lu_ = Lu<Real>(z.size());
    }
    Matrix<Real>& matrix = lu_.matrix();
    if (!map.derivative(z, matrix)) {
      choose_steps(z, state_size);
      for (std::size_t j = 0; j < z.size(); ++j) {
        Deadline::check();
        difference(map, z, {&j, 1});
        const auto step = static_cast<Real>(steps_[j]);
        for (std::size_t i = 0; i < z.size(); ++i) set_quotient(matrix(i, j), above_[i], step);
      }
    }
    if constexpr (std::same_as<Real, double>) keep_if_small(matrix);
    for (Real& entry : matrix.entries()) set_negative(entry, entry);
    for (std::size_t i = 0; i < z.size(); ++i) matrix(i, i) += 1;
    const auto n = static_cast<double>(z.size());
    factoring_work += n * n * n;
    return lu_.factor();
  }

  /// After a sparse factor() at z, makes solve() take in the entries that the pattern lacks.
  void complete(Map& map, std::span<const Real> z) {
    centre_.assign(z.begin(), z.end());
    sparse_->solve_exactly_for([this, &map](std::span<double> v) { multiply(map, v); });
  }

  void solve(std::span<Real> r) {
    if (sparse_ != nullptr) return solve_in_double(*sparse_, r, scratch_);
    lu_.solve(r);
  }

  /// Whether solve_for_change() can be used, and is the more accurate.
  [[nodiscard]] bool is_near_identity() const { return is_slope_kept_; }

  /// Leaves in `r` the solution less r, which is (I - G')^-1 G' r. At a short step this has all its
  /// digits, though the solution itself differs from r only in its last.
  void solve_for_change(std::span<Real> r) {
    trial_.assign(r.begin(), r.end());
    for (std::size_t i = 0; i < r.size(); ++i) r[i] = dot<Real>(slope_.row(i), trial_);
    lu_.solve(r);
  }

 private:
  void keep_if_small(const Matrix<Real>& slope) {
    // A copy of a larger one would take more memory than it saves time.
    constexpr std::size_t most_rows = 200;
    is_slope_kept_ = slope.rows() <= most_rows && max_norm(slope.entries()) < 1;
    if (is_slope_kept_) slope_ = slope;
  }

  /// The steps that balance the truncation of central differences against their rounding.
  void choose_steps(std::span<const Real> z, std::span<const Size> state_size) {
    const Size root = std::cbrt(epsilon<Real>());
    const Size largest = std::ranges::max(state_size) + max_norm(z);
    const Size floor = largest > 0 ? 10 * root * largest : 1;
    steps_.resize(z.size());
    for (std::size_t j = 0; j < z.size(); ++j)
      steps_[j] = 2 * root * std::max(state_size[j] + magnitude(z[j]), floor);
    for (std::vector<Real>* values : {&trial_, &above_, &below_})
      values->assign(z.begin(), z.end());
  }

  /// Leaves in above_ the change in G over a step in each of `columns`, centred at z.
  void difference(Map& map, std::span<const Real> z, std::span<const std::size_t> columns) {
    for (const std::size_t j : columns) trial_[j] = z[j] + static_cast<Real>(steps_[j] / 2);
    map.apply(trial_, above_);
    for (const std::size_t j : columns) trial_[j] = z[j] - static_cast<Real>(steps_[j] / 2);
    map.apply(trial_, below_);
    for (const std::size_t j : columns) trial_[j] = z[j];
    for (std::size_t i = 0; i < z.size(); ++i) set_difference(above_[i], above_[i], below_[i]);
  }

  /// v = (I - G') v, by a central difference along v.
  void multiply(Map& map, std::span<double> v) {
    Size length = 0;
    for (std::size_t j = 0; j < v.size(); ++j)
      length = std::max(length, std::abs(v[j] / steps_[j]));
    if (length == 0) return;
    for (const int sign : {1, -1}) {
      for (std::size_t j = 0; j < v.size(); ++j)
        trial_[j] = centre_[j] + static_cast<Real>(sign * v[j] / length / 2);
      map.apply(trial_, sign > 0 ? above_ : below_);
    }
    for (std::size_t i = 0; i < v.size(); ++i)
      v[i] -= static_cast<double>(roughly(Real(above_[i] - below_[i])) * length);
  }

  Lu<Real> lu_;
  /// G'
  Matrix<Real> slope_;
  bool is_slope_kept_ = false;
  SparseNewton* sparse_ = nullptr;
  std::vector<Size> steps_;
  std::vector<Real> centre_, trial_, above_, below_;
  std::vector<double> scratch_;
};

}  // namespace driftless::detail
