#pragma once

#include <vector>

#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/methods/detail/program/interpreter.hpp>
#include <driftless/methods/detail/program/skew_program.hpp>
#include <driftless/numerics/detail/linear/multiply.hpp>

namespace driftless::detail {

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
  void begin(std::span<const Real> x, const Real& h, GradientEvaluator<Real>& gradient) {
    run(Phase::without_new_state, x, h, gradient);
  }

  /// Computes the rest.
  void update(std::span<const Real> y, const Real& h, GradientEvaluator<Real>& gradient) {
    if (is_implicit()) run(Phase::with_new_state, y, h, gradient);
  }

 private:
  using Kind = SkewProgram::Kind;
  using Type = SkewProgram::Type;

  /// Dense matrices, which are overwritten in place.
  struct Algebra {
    using Value = Matrix<Real>;

    SkewMatrix& owner;
    /// The old state in the first phase, and the new one in the second.
    std::span<const Real> state;
    const Real& h;
    GradientEvaluator<Real>& gradient;

    // These two were filled in when the values were made.
    static void constant(Value& /*result*/, std::size_t /*operation*/) {}
    static void identity(Value& /*result*/) {}
    void step_size(Value& result) const { result(0, 0) = h; }
    void old_state(Value& result) const { std::ranges::copy(state, result.entries().begin()); }
    void new_state(Value& result) const { old_state(result); }

    static void combine(Value& result, const Value& a, int sign, const Value& b) {
      std::vector<Real>& out = result.entries();
      for (std::size_t i = 0; sign > 0 && i < out.size(); ++i)
        set_sum(out[i], a.entries()[i], b.entries()[i]);
      for (std::size_t i = 0; sign < 0 && i < out.size(); ++i)
        set_difference(out[i], a.entries()[i], b.entries()[i]);
    }
    static void scale(Value& result, const Value& a, const Value& b) {
      std::vector<Real>& out = result.entries();
      for (std::size_t i = 0; i < out.size(); ++i) set_product(out[i], a(0, 0), b.entries()[i]);
    }
    static void product(Value& result, const Value& a, const Value& b) {
      multiply<Real>(a, b.entries(), result.entries());
    }

    void field(Value& result, const Value& point) {
      owner.at(owner.field_, field_tape, point).evaluate(result.entries());
    }
    void structure(Value& result, const Value& point) {
      owner.at(owner.structure_, structure_tape, point).evaluate(result);
    }
    void hessian(Value& result, const Value& point) {
      owner.at(owner.hessian_, energy_hessian_tape, point).evaluate(result);
    }
    void q(Value& result, const Value& a, const Value& b) {
      gradient.q(a.entries(), b.entries(), result);
    }
  };

  Evaluator<Real>& at(Evaluator<Real>& evaluator, TapePointer (*tape)(const Problem&),
                      const Matrix<Real>& point) {
    if (!evaluator) evaluator = Evaluator<Real>(tape(problem_));
    evaluator.set(point.entries());
    return evaluator;
  }

  void run(Phase phase, std::span<const Real> state, const Real& h,
           GradientEvaluator<Real>& gradient) {
    Algebra algebra{*this, state, h, gradient};
    interpret_program(program_, algebra, values_, phase);
  }

  SkewProgram program_;
  Problem problem_;
  std::vector<Matrix<Real>> values_;
  Evaluator<Real> field_, structure_, hessian_;
};

}  // namespace driftless::detail
