#pragma once

#include <cstdint>
#include <optional>

#include <driftless/numerics/matrix.hpp>
#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {

/// Functions on the stages of a method: their values at the stages of a Runge-Kutta method, or the
/// coefficients of a polynomial on [0, 1] for a continuous-stage one.
class StageAlgebra {
 public:
  using Element = std::vector<Number>;

  static StageAlgebra of_tableau(Matrix<Number> a, Element b, Element c);
  /// `nodes` Gauss nodes, if given, stand in for the integral.
  static StageAlgebra of_kernel(Matrix<Number> m, std::optional<std::size_t> nodes);

  [[nodiscard]] bool is_continuous() const { return continuous_; }
  [[nodiscard]] std::size_t size() const { return matrix_.rows(); }
  /// A, or M.
  [[nodiscard]] const Matrix<Number>& matrix() const { return matrix_; }
  /// b, or the coefficients of B.
  [[nodiscard]] const Element& weights() const { return weights_; }
  /// The stage times, which need not be A 1 in a tableau.
  [[nodiscard]] const Element& times() const { return times_; }
  [[nodiscard]] std::optional<std::size_t> nodes() const { return nodes_; }

  [[nodiscard]] Element one() const;
  [[nodiscard]] Element product(const Element& p, const Element& q) const;
  Element apply_a(const Element& g);
  Number apply_b(const Element& g);

  /// The matrix of simplified Newton iteration: A, or E.
  Matrix<Number> newton_matrix();
  Amplification amplification();
  /// The palette has one colour, and perhaps time.
  BSeries series(const Palette& palette, int order);

  /// Butcher's simplifying assumptions.
  enum class Assumption : std::uint8_t { b, c, d };
  /// No quadrature on the stages has this order.
  [[nodiscard]] int beyond_quadrature_order() const;
  void assumption_conditions(Assumption which, int highest, Judge& judge);
  /// The assumptions that hold and, for a matrix M, its symmetry and the eigenvalues of E.
  StageFacts facts();

 private:
  const Number& moment(std::size_t power);
  std::vector<Number> moments_of(const Element& g);

  bool continuous_ = false;
  Matrix<Number> matrix_;
  Element weights_;
  Element times_;
  std::optional<std::size_t> nodes_;
  std::vector<Number> moments_;
};

}  // namespace driftless::detail
