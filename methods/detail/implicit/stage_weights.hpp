#pragma once

#include <memory>

#include <driftless/methods/detail/core/collocation.hpp>

namespace driftless::detail {

/// The form that Runge-Kutta and continuous-stage methods share. With unknowns z_k and nodes q,
///     Y_q = x + sum_k stage(k, q) z_k,    z_k = h sum_q slope(k, q) f(t + time[q] h, Y_q).
struct StageWeights {
  Matrix<BigFloat> stage;
  Matrix<BigFloat> slope;
  std::vector<BigFloat> time;
};

/// z_k is h times the slope of stage k.
StageWeights stage_weights(const Tableau& tableau, long bits);

/// z_k is the coefficient of P_k in dY/dt; the integral is by `nodes` Gauss nodes.
StageWeights stage_weights(const Matrix<Constant>& w, std::size_t nodes, long bits);
/// The same, kept for the many steppers that a verification makes of one method.
std::shared_ptr<const StageWeights> shared_stage_weights(const Matrix<Constant>& w,
                                                         std::size_t nodes, long bits);

/// E, such that the derivative of the image by z is h E (x) J where the field's Jacobian J is
/// constant.
Matrix<double> newton_matrix(const Tableau& tableau);
Matrix<double> newton_matrix(const Kernel& method);

}  // namespace driftless::detail
