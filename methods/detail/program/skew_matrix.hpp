#pragma once

#include <vector>

#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/methods/detail/program/skew_program.hpp>

namespace driftless::detail {

/// result = a b, passing over the zeros that S and the Hessian are full of.
template <class Real>
void multiply(const Matrix<Real>& a, std::span<const Real> b, std::span<Real> result) {
  const std::size_t columns = b.size() / a.columns();
  for (Real& entry : result) set_zero(entry);
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t k = 0; k < a.columns(); ++k) {
      if (is_zero(a(i, k))) continue;
      for (std::size_t j = 0; j < columns; ++j) {
        const Real& factor = b[k * columns + j];
        if (std::is_floating_point_v<Real> || !is_zero(factor)) {
          add_product(result[i * columns + j], a(i, k), factor);
        }
      }
    }
  }
}

/// Runs a SkewProgram in one scalar type.
template <class Real>
class SkewMatrix {
 public:
  SkewMatrix(SkewProgram program, const Problem& problem)
      : program_(std::move(program)), problem_(problem) {
    const std::size_t n = problem.dimension();
    for (const SkewProgram::Operation& operation : program_.operations) {
      Matrix<Real>& value = values_.emplace_back(operation.type == Type::scalar ? 1 : n,
                                                 operation.type == Type::matrix ? n : 1);
      if (operation.kind == Kind::constant) value(0, 0) = to_real<Real>(operation.value);
      for (std::size_t i = 0; operation.kind == Kind::identity && i < n; ++i) value(i, i) = 1;
    }
  }

  [[nodiscard]] bool is_implicit() const { return program_.is_implicit(); }
  [[nodiscard]] const Matrix<Real>& value() const { return values_.back(); }

  /// Computes all that does not depend on the new state, once for the step.
  void begin(std::span<const Real> x, const Real& h, DiscreteGradient<Real>& gradient) {
    run(false, x, h, gradient);
  }

  /// Computes the rest.
  void update(std::span<const Real> y, const Real& h, DiscreteGradient<Real>& gradient) {
    if (is_implicit()) run(true, y, h, gradient);
  }

 private:
  using Kind = SkewProgram::Kind;
  using Type = SkewProgram::Type;

  Evaluator<Real>& at(Evaluator<Real>& evaluator, TapePointer (*tape)(const Problem&),
                      const Matrix<Real>& point) {
    if (!evaluator) evaluator = Evaluator<Real>(tape(problem_));
    evaluator.set(point.entries());
    return evaluator;
  }

  void run(bool implicit, std::span<const Real> state, const Real& h,
           DiscreteGradient<Real>& gradient) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const SkewProgram::Operation& operation = program_.operations[i];
      if (operation.implicit != implicit) continue;
      if (operation.kind == Kind::h) {
        values_[i](0, 0) = h;
      } else if (operation.kind == Kind::x || operation.kind == Kind::y) {
        std::ranges::copy(state, values_[i].entries().begin());
      } else {
        perform(operation.kind, values_[i], values_[operation.a], values_[operation.b], gradient);
      }
    }
  }

  void perform(Kind kind, Matrix<Real>& result, const Matrix<Real>& a, const Matrix<Real>& b,
               DiscreteGradient<Real>& gradient) {
    std::vector<Real>& out = result.entries();
    const std::vector<Real>& left = a.entries();
    const std::vector<Real>& right = b.entries();
    switch (kind) {
      case Kind::add:
        for (std::size_t i = 0; i < out.size(); ++i) set_sum(out[i], left[i], right[i]);
        return;
      case Kind::subtract:
        for (std::size_t i = 0; i < out.size(); ++i) set_difference(out[i], left[i], right[i]);
        return;
      case Kind::scale:
        for (std::size_t i = 0; i < out.size(); ++i) set_product(out[i], left[0], right[i]);
        return;
      case Kind::product:
        return multiply<Real>(a, right, out);
      case Kind::field:
        return at(field_, field_tape, a).evaluate(out);
      case Kind::structure:
        return at(structure_, structure_tape, a).evaluate(result);
      case Kind::hessian:
        return at(hessian_, energy_hessian_tape, a).evaluate(result);
      case Kind::q:
        return gradient.q(left, right, result);
      default:
        return;
    }
  }

  SkewProgram program_;
  Problem problem_;
  std::vector<Matrix<Real>> values_;
  Evaluator<Real> field_, structure_, hessian_;
};

}  // namespace driftless::detail
