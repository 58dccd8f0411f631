#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <driftless/files/detail/deadline.hpp>

namespace driftless {

/// A dense matrix, stored by rows. Eigen costs 10 s of compile time for each MPFR type.
template <class T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), entries_(rows * columns) {}
  Matrix(std::size_t rows, std::size_t columns, std::vector<T> entries)
      : rows_(rows), columns_(columns), entries_(std::move(entries)) {}

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  T& operator()(std::size_t i, std::size_t j) { return entries_[i * columns_ + j]; }
  const T& operator()(std::size_t i, std::size_t j) const { return entries_[i * columns_ + j]; }
  std::span<T> row(std::size_t i) { return {entries_.data() + i * columns_, columns_}; }
  [[nodiscard]] std::span<const T> row(std::size_t i) const {
    return {entries_.data() + i * columns_, columns_};
  }
  std::vector<T>& entries() { return entries_; }
  [[nodiscard]] const std::vector<T>& entries() const { return entries_; }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<T> entries_;
};

/// LU factors with partial pivoting, for floating-point and exact numbers alike.
template <class T>
class Lu {
 public:
  Lu() = default;
  explicit Lu(std::size_t size) : factors_(size, size), pivots_(size) {}

  /// Fill this, then call factor().
  Matrix<T>& matrix() { return factors_; }

  /// False if the matrix is singular or holds a NaN.
  [[nodiscard]] bool factor() {
    using std::abs;
    Matrix<T>& a = factors_;
    const std::size_t n = a.rows();
    const T zero{};
    for (std::size_t k = 0; k < n; ++k) {
      // A large matrix in a wide scalar takes minutes.
      if (n > 64) detail::Deadline::check();
      std::size_t pivot = k;
      for (std::size_t i = k + 1; i < n; ++i) {
        if (abs(a(i, k)) > abs(a(pivot, k))) pivot = i;
      }
      if (!(abs(a(pivot, k)) > zero)) return false;
      pivots_[k] = pivot;
      for (std::size_t j = 0; pivot != k && j < n; ++j) std::swap(a(k, j), a(pivot, j));
      for (std::size_t i = k + 1; i < n; ++i) {
        if (a(i, k) == zero) continue;
        a(i, k) /= a(k, k);
        const T factor = a(i, k);
        std::size_t j = k + 1;
        if constexpr (std::is_same_v<T, double>) {
          // The compiler makes one instruction of each pair, since both are read before either is
          // written.
          for (double *row = &a(i, 0), *top = &a(k, 0); j + 1 < n; j += 2) {
            const double first = row[j] - factor * top[j];
            const double second = row[j + 1] - factor * top[j + 1];
            row[j] = first;
            row[j + 1] = second;
          }
        }
        for (; j < n; ++j) a(i, j) -= factor * a(k, j);
      }
    }
    return true;
  }

  /// Overwrites the right-hand side with the solution.
  void solve(std::span<T> b) const {
    const std::size_t n = factors_.rows();
    for (std::size_t i = 0; i < n; ++i) {
      if (pivots_[i] != i) std::swap(b[i], b[pivots_[i]]);
      for (std::size_t j = 0; j < i; ++j) b[i] -= factors_(i, j) * b[j];
    }
    for (std::size_t i = n; i-- > 0;) {
      for (std::size_t j = i + 1; j < n; ++j) b[i] -= factors_(i, j) * b[j];
      b[i] /= factors_(i, i);
    }
  }

 private:
  Matrix<T> factors_;
  std::vector<std::size_t> pivots_;
};

}  // namespace driftless
