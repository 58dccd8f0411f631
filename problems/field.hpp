#pragma once

#include <algorithm>
#include <span>

#include <driftless/numerics/matrix.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

/// A problem's right-hand side and its Jacobian in one scalar type, for writing steppers.
/// It holds scratch space, so each thread needs its own.
template <class Real>
class Field {
 public:
  explicit Field(const Problem& problem) : problem_(problem), field_(detail::field_tape(problem)) {}

  void operator()(const Real& t, std::span<const Real> x, std::span<Real> f) {
    field_.set(x);
    field_.input(x.size()) = t;
    field_.evaluate(f);
  }

  /// Overwrites the n by n `matrix` with df/dx.
  void jacobian(const Real& t, std::span<const Real> x, Matrix<Real>& matrix) {
    if (!jacobian_) jacobian_ = detail::Evaluator<Real>(detail::field_jacobian_tape(problem_));
    std::ranges::fill(matrix.entries(), Real(0));
    jacobian_.set(x);
    jacobian_.input(x.size()) = t;
    jacobian_.evaluate(matrix);
  }

 private:
  Problem problem_;
  detail::Evaluator<Real> field_;
  detail::Evaluator<Real> jacobian_;
};

}  // namespace driftless
