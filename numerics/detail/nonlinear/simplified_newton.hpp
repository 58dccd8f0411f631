#pragma once

#include <memory>
#include <span>

#include <driftless/numerics/detail/linear/sparse_lu.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Solves (I - h E (x) J) w = r, for s blocks of size N (Miyatake and Butcher 2016, 5.1 and 5.2).
class SimplifiedNewton {
 public:
  struct Form {
    bool is_whole = false;
    bool is_sparse = false;
  };

  /// In the eigenbasis of E this is a real system of size N for each real eigenvalue and a complex
  /// one for each pair, which are factored and solved on threads. If the form is whole, or if E has
  /// no usable eigenbasis, it is one system of size sN. `pattern` is that of J.
  SimplifiedNewton(const Matrix<double>& e, std::size_t dimension, const Pattern& pattern,
                   Form form);
  SimplifiedNewton(const SimplifiedNewton&) = delete;
  SimplifiedNewton& operator=(const SimplifiedNewton&) = delete;
  ~SimplifiedNewton();

  /// `jacobian` holds the entries of the pattern.
  void factor(std::span<const double> jacobian, double h);
  /// In place. A singular matrix gives values that are not finite.
  void solve(std::span<double> r);

  /// How many systems there are.
  [[nodiscard]] std::size_t systems() const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace driftless::detail
