#pragma once

#include <algorithm>
#include <span>

#include <driftless/numerics/error.hpp>
#include <driftless/numerics/matrix.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

/// A problem's right-hand side and its other functions in one scalar type, for writing steppers.
/// It holds scratch space, so each thread needs its own. A vector or matrix whose size is not the
/// problem's is refused with an InputError.
template <class Real>
class Field {
 public:
  explicit Field(const Problem& problem)
      : problem_(problem), dimension_(problem.dimension()), field_(detail::field_tape(problem)) {}

  void operator()(const Real& t, std::span<const Real> x, std::span<Real> f) {
    fill(field_, detail::field_tape, t, x, f);
  }

  /// Overwrites the n by n `matrix` with df/dx.
  void jacobian(const Real& t, std::span<const Real> x, Matrix<Real>& matrix) {
    fill(jacobian_, detail::field_jacobian_tape, t, x, matrix);
  }

  /// df/dt, which is 0 for an autonomous problem.
  void time_derivative(const Real& t, std::span<const Real> x, std::span<Real> slope) {
    fill(time_derivative_, detail::field_time_derivative_tape, t, x, slope);
  }

  /// H, or else the first invariant. This and the next two throw InputError if there is none.
  Real energy(const Real& t, std::span<const Real> x) {
    require_energy();
    at(energy_, detail::energy_tape, t, x).run(1);
    return energy_.output(0);
  }

  void gradient(const Real& t, std::span<const Real> x, std::span<Real> slope) {
    require_energy();
    fill(gradient_, detail::energy_gradient_tape, t, x, slope);
  }

  /// S in f = S grad H, or S - R. If the problem declares none, it is (f g^T - g f^T)/|g|^2 with g
  /// = grad H.
  void structure(const Real& t, std::span<const Real> x, Matrix<Real>& matrix) {
    require_energy();
    fill(structure_, detail::structure_tape, t, x, matrix);
  }

 private:
  using Evaluator = detail::Evaluator<Real>;
  using TapeOf = detail::TapePointer (*)(const Problem&);

  void require_energy() {
    if (has_energy_) return;
    if (!detail::has_energy(problem_))
      throw InputError(problem_.name() + " has neither a constant H nor an invariant");
    has_energy_ = true;
  }

  void require_size(std::size_t size, const char* what) const {
    if (size != dimension_) detail::require_dimension(problem_, size, what);
  }

  Evaluator& at(Evaluator& evaluator, TapeOf tape, const Real& t, std::span<const Real> x) {
    require_size(x.size(), "the state");
    if (!evaluator) evaluator = Evaluator(tape(problem_));
    evaluator.set(x);
    evaluator.input(x.size()) = t;
    return evaluator;
  }

  void fill(Evaluator& evaluator, TapeOf tape, const Real& t, std::span<const Real> x,
            std::span<Real> result) {
    require_size(result.size(), "the result");
    at(evaluator, tape, t, x).evaluate(result);
  }

  void fill(Evaluator& evaluator, TapeOf tape, const Real& t, std::span<const Real> x,
            Matrix<Real>& result) {
    require_size(result.rows(), "a column of the matrix");
    require_size(result.columns(), "a row of the matrix");
    std::ranges::fill(result.entries(), Real(0));
    at(evaluator, tape, t, x).evaluate(result);
  }

  Problem problem_;
  std::size_t dimension_;
  bool has_energy_ = false;
  Evaluator field_, jacobian_, time_derivative_, energy_, gradient_, structure_;
};

}  // namespace driftless
