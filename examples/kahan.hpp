#pragma once

#include <span>

#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/matrix.hpp>
#include <driftless/problems/field.hpp>

/// Kahan's method in Rosenbrock form: (I - h f'(x)/2)(x' - x) = h f(x). It has order 2, and for a
/// quadratic field it is symmetric. It belongs to no family, so it is a class template.
template <class Real>
class Kahan {
 public:
  explicit Kahan(const driftless::Problem& problem) : field_(problem), lu_(problem.dimension()) {}

  driftless::StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                             std::span<Real> increment) {
    const Real middle = t + h / 2;
    driftless::Matrix<Real>& matrix = lu_.matrix();
    field_.jacobian(middle, x, matrix);
    for (Real& entry : matrix.entries()) entry *= -h / 2;
    for (std::size_t i = 0; i < x.size(); ++i) matrix(i, i) += 1;
    if (!lu_.factor()) return {driftless::StepStatus::singular};

    field_(middle, x, increment);
    for (Real& entry : increment) entry *= h;
    lu_.solve(increment);
    return {};
  }

 private:
  driftless::Field<Real> field_;
  driftless::Lu<Real> lu_;
};

static_assert(driftless::Stepper<Kahan<double>, double>);
