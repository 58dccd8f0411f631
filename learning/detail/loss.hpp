#pragma once

#include <map>
#include <vector>

#include <driftless/learning/detail/network_pass.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/formulas/matrix_free.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>
#include <driftless/methods/families/runge_kutta/family.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

/// What a method says of (y - x)/h, for pairs of states of a canonical system with a network as H.
/// Both states are data, so no equation is solved (Eidnes 2022, 6.3).
template <class Real>
class SlopePrediction {
 public:
  using Var = typename Backpropagation<Real>::Var;

  SlopePrediction(Backpropagation<Real>& tape, NetworkPass<Real>& pass, Var x, Var y, const Real& h)
      : tape_(tape), pass_(pass), x_(x), y_(y), h_(h), n_(x->value.rows()) {
    Matrix<Real> j(n_, n_);
    for (std::size_t i = 0; i < n_; ++i) j(i, (i + n_ / 2) % n_) = i < n_ / 2 ? 1 : -1;
    structure_ = tape.leaf(j);
  }

  /// A discrete gradient scheme takes the chain-rule gradient, whichever it names.
  Var operator()(const Method& method) {
    if (const auto* scheme = method.data().family->as<DiscreteGradient>())
      return of_scheme(scheme->skew);
    const auto* runge_kutta = method.data().family->as<RungeKutta>();
    const Tableau* tableau = runge_kutta == nullptr ? nullptr : &runge_kutta->tableau;
    if (tableau == nullptr || !tableau->is_explicit()) {
      throw InputError(method.name() +
                       " has no loss: train through an explicit Runge-Kutta method or a discrete "
                       "gradient scheme");
    }
    std::vector<Var> slopes;
    Var sum = tape_.scale(0, x_);
    for (std::size_t i = 0; i < tableau->b.size(); ++i) {
      Var stage = x_;
      for (std::size_t j = 0; j < i; ++j)
        stage = tape_.combine(1, stage, h_ * to_real<Real>(tableau->a(i, j)), slopes[j]);
      slopes.push_back(field(stage));
      sum = tape_.combine(1, sum, to_real<Real>(tableau->b[i]), slopes.back());
    }
    return sum;
  }

  Var field(Var point) { return tape_.product(structure_, pass_.gradient(point, point)); }

 private:
  friend class MatrixFree<SlopePrediction>;
  using Scalar = Real;
  /// It has a column for each sample.
  using Vector = Var;

  Var of_scheme(const SchemeFormulas& formulas) {
    formulas_ = &formulas;
    return MatrixFree<SlopePrediction>::apply(formulas, *this, pass_.gradient(x_, y_));
  }

  [[nodiscard]] Real constant(std::size_t operation) const {
    return to_real<Real>(formulas_->operations[operation].value);
  }
  [[nodiscard]] Real step_size() const { return h_; }
  [[nodiscard]] Var old_state() const { return x_; }
  [[nodiscard]] Var new_state() const { return y_; }
  static Real add_scalars(const Real& a, int sign, const Real& b) { return a + sign * b; }
  static Real multiply_scalars(const Real& a, const Real& b) { return a * b; }
  static bool is_worth_multiplying(Var /*v*/) { return true; }
  Var add_vectors(Var a, int sign, Var b) { return tape_.combine(1, a, sign, b); }
  Var scale(const Real& a, Var v) { return tape_.scale(a, v); }
  Var times_structure(Var /*point*/, Var v) { return tape_.product(structure_, v); }
  Var times_hessian(Var point, Var v) { return tape_.scale(2, pass_.derivative(point, point, v)); }

  /// (D^T v - D v)/2, from the columns of D.
  Var times_q(Var a, Var b, Var v) {
    Var result = tape_.scale(0, v);
    for (std::size_t k = 0; k < n_; ++k) {
      Matrix<Real> unit(n_, 1);
      Matrix<Real> into_row(n_, n_);
      unit(k, 0) = 1;
      for (Real& entry : into_row.row(k)) entry = 1;
      const Var column = pass_.derivative(a, b, pass_.spread(tape_.leaf(unit)));
      const Var selector = tape_.leaf(into_row);
      const Var transposed_part = tape_.product(selector, tape_.multiply(column, v));
      const Var plain_part = tape_.multiply(column, tape_.product(selector, v, true));
      result =
          tape_.add(result, tape_.combine(Real(1) / 2, transposed_part, Real(-1) / 2, plain_part));
    }
    return result;
  }

  Backpropagation<Real>& tape_;
  NetworkPass<Real>& pass_;
  Var x_, y_;
  Real h_;
  std::size_t n_;
  Var structure_;
  const SchemeFormulas* formulas_ = nullptr;
};

/// The sum of squares of (y - x)/h less the method's prediction, over the columns of x and y. Its
/// derivatives are added to `gradient`.
template <class Real>
Real add_loss(const Method& method, const Network<Real>& network, const Matrix<Real>& x,
              const Matrix<Real>& y, const Real& h, Network<Real>& gradient) {
  Backpropagation<Real> tape;
  NetworkPass<Real> pass(tape, network, x.columns());
  const auto from = tape.leaf(x);
  const auto to = tape.leaf(y);
  const auto predicted = SlopePrediction<Real>(tape, pass, from, to, h)(method);
  const Real loss =
      tape.minimise_square(tape.combine(1, tape.combine(1 / h, to, -1 / h, from), -1, predicted));
  for (std::size_t k = 0; k < network.size(); ++k) {
    const std::vector<Real>& part = pass.parameters()[k]->adjoint.entries();
    for (std::size_t i = 0; i < part.size(); ++i) gradient[k].entries()[i] += part[i];
  }
  return loss;
}

}  // namespace driftless::detail
