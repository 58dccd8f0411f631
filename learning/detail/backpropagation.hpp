#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <functional>
#include <vector>

#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/linear/dense.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// tanh(d)/d and its first two derivatives.
template <class Real>
std::array<Real, 3> tanh_quotient(const Real& d) {
  using std::tanh;
  if (magnitude(d) > 0.125) {
    const Real t = tanh(d);
    const Real value = t / d;
    const Real slope = (1 - t * t - value) / d;
    return {value, slope, -2 * (t * (1 - t * t) + slope) / d};
  }
  // Lambert's continued fraction 1/(1 + u/(3 + u/(5 + ...))) in u = d^2, with derivatives by u.
  const Real u = d * d;
  std::array<Real, 3> r{Real(0), Real(0), Real(0)};
  for (int k = std::numeric_limits<Real>::digits10 / 4 + 3; k >= 0; --k) {
    const Real first = r[0] + u * r[1];
    const Real second = 2 * r[1] + u * r[2];
    const Real value = 1 / (2 * k + 1 + u * r[0]);
    r = {value, -first * value * value, (2 * first * first * value - second) * value * value};
  }
  return {r[0], 2 * d * r[1], 2 * r[1] + 4 * u * r[2]};
}

/// Reverse-mode differentiation of arithmetic on matrices whose columns are the samples of a batch.
template <class Real>
class Backpropagation {
 public:
  struct Node {
    Matrix<Real> value;
    /// Empty until something depends on the node.
    Matrix<Real> adjoint = {};
    std::function<void(const Matrix<Real>&)> pull = {};
  };
  using Var = Node*;

  Var leaf(Matrix<Real> value) { return &nodes_.emplace_back(Node{std::move(value)}); }

  /// Sets every adjoint to the derivative of the sum of squares of `residual`, and returns that
  /// sum.
  Real minimise_square(Var residual) {
    for (std::size_t i = 0; i < size(residual); ++i)
      adjoint(residual)[i] = 2 * residual->value.entries()[i];
    for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
      if (node->pull && node->adjoint.rows() > 0) node->pull(node->adjoint);
    }
    return dot<Real>(residual->value.entries(), residual->value.entries());
  }

  /// alpha a + beta b
  Var combine(const Real& alpha, Var a, const Real& beta, Var b) {
    return binary(a, b, [=](const Real& x, const Real& y) {
      return std::array<Real, 3>{alpha * x + beta * y, alpha, beta};
    });
  }
  Var add(Var a, Var b) { return combine(1, a, 1, b); }
  Var scale(const Real& factor, Var a) { return combine(factor, a, 0, a); }

  Var multiply(Var a, Var b) {
    return binary(a, b,
                  [](const Real& x, const Real& y) { return std::array<Real, 3>{x * y, y, x}; });
  }

  /// 1 - a b
  Var one_minus_product(Var a, Var b) {
    return binary(
        a, b, [](const Real& x, const Real& y) { return std::array<Real, 3>{1 - x * y, -y, -x}; });
  }

  Var tanh(Var a) {
    using std::tanh;
    Matrix<Real> t = a->value;
    for (Real& entry : t.entries()) entry = tanh(entry);
    Matrix<Real> slope = t;
    for (Real& entry : slope.entries()) entry = 1 - entry * entry;
    return with_slope(a, std::move(t), &leaf(std::move(slope))->value);
  }

  /// tanh(d)/d, and its derivative.
  std::pair<Var, Var> tanh_quotients(Var d) {
    std::array<Matrix<Real>, 3> parts{d->value, d->value, d->value};
    for (std::size_t i = 0; i < size(d); ++i) {
      const std::array<Real, 3> values = tanh_quotient(d->value.entries()[i]);
      for (std::size_t k = 0; k < 3; ++k) parts[k].entries()[i] = values[k];
    }
    const Var slope = with_slope(d, std::move(parts[1]), &leaf(std::move(parts[2]))->value);
    return {with_slope(d, std::move(parts[0]), &slope->value), slope};
  }

  /// a b, or a^T b.
  Var product(Var a, Var b, bool transpose = false) {
    Matrix<Real> value(transpose ? a->value.columns() : a->value.rows(), b->value.columns());
    add_matrix_product(value, a->value, transpose, b->value, false);
    return record(std::move(value), [=](const Matrix<Real>& g) {
      adjoint(a);
      adjoint(b);
      add_matrix_product(a->adjoint, transpose ? b->value : g, false, transpose ? g : b->value,
                         true);
      add_matrix_product(b->adjoint, a->value, !transpose, g, false);
    });
  }

 private:
  static std::size_t size(Var a) { return a->value.entries().size(); }

  static Real* adjoint(Var a) {
    if (a->adjoint.rows() == 0) a->adjoint = Matrix<Real>(a->value.rows(), a->value.columns());
    return a->adjoint.entries().data();
  }

  template <class Pull>
  Var record(Matrix<Real> value, const Pull& pull) {
    return &nodes_.emplace_back(Node{std::move(value), {}, pull});
  }

  Var with_slope(Var a, Matrix<Real> value, const Matrix<Real>* slope) {
    return record(std::move(value), [=](const Matrix<Real>& g) {
      Real* into = adjoint(a);
      for (std::size_t i = 0; i < size(a); ++i) into[i] += g.entries()[i] * slope->entries()[i];
    });
  }

  /// `rule` gives an entry's value and its two partial derivatives.
  template <class Rule>
  Var binary(Var a, Var b, const Rule& rule) {
    const Real* x = a->value.entries().data();
    const Real* y = b->value.entries().data();
    Matrix<Real> value = a->value;
    for (std::size_t i = 0; i < size(a); ++i) value.entries()[i] = rule(x[i], y[i])[0];
    return record(std::move(value), [=](const Matrix<Real>& g) {
      Real* first = adjoint(a);
      Real* second = adjoint(b);
      for (std::size_t i = 0; i < size(a); ++i) {
        const std::array<Real, 3> partials = rule(x[i], y[i]);
        first[i] += g.entries()[i] * partials[1];
        second[i] += g.entries()[i] * partials[2];
      }
    });
  }

  std::deque<Node> nodes_;
};

}  // namespace driftless::detail
