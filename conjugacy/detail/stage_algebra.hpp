#pragma once

#include <optional>
#include <vector>

#include <driftless/conjugacy/detail/b_series.hpp>
#include <driftless/conjugacy/detail/coefficients.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Functions on the stages of a method: their values at the stages of a Runge-Kutta method, or the
/// coefficients of a polynomial on [0, 1] for a continuous-stage one.
class StageAlgebra {
 public:
  using Element = std::vector<Number>;

  /// Empty for other families. Cohen and Hairer's method is taken with constant S.
  static std::optional<StageAlgebra> of(const Coefficients& coefficients);

  [[nodiscard]] bool is_continuous() const { return continuous_; }
  [[nodiscard]] std::size_t size() const { return matrix_.rows(); }
  /// A, or M.
  [[nodiscard]] const Matrix<Number>& matrix() const { return matrix_; }
  /// The stage times, which need not be A 1 in a tableau.
  [[nodiscard]] const Element& times() const { return times_; }

  [[nodiscard]] Element one() const;
  [[nodiscard]] Element product(const Element& p, const Element& q) const;
  Element apply_a(const Element& g);
  Number apply_b(const Element& g);

  /// The matrix of simplified Newton iteration: A, or E.
  Matrix<Number> newton_matrix();
  BSeries series(int order);
  /// The order for fields that depend on t, where c differs from the row sums.
  ExactVerdict non_autonomous_order(int highest);
  StageFacts simplifying_assumptions();

 private:
  const Number& moment(std::size_t power);
  std::vector<Number> moments_of(const Element& g);

  bool continuous_ = false;
  Matrix<Number> matrix_;
  Element weights_;
  Element times_;
  /// The Gauss nodes that stand in for the integral, if any.
  std::optional<std::size_t> nodes_;
  std::vector<Number> moments_;
};

}  // namespace driftless::detail
