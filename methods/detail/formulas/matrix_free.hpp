#pragma once

#include <functional>

#include <driftless/methods/detail/formulas/interpreter.hpp>

namespace driftless::detail {

/// An algebra in which a matrix is known only by what it does to a vector, as in a series or in a
/// network. `Base` supplies the numbers and the vectors.
template <class Base>
class MatrixFree {
 public:
  using Scalar = Base::Scalar;
  using Vector = Base::Vector;

  /// One of the three is used, as the type says.
  struct Value {
    SchemeFormulas::Type type = SchemeFormulas::Type::scalar;
    Scalar scalar{};
    Vector vector{};
    std::function<Vector(const Vector&)> matrix = {};
  };

  /// The formulas's matrix times v.
  static Vector apply(const SchemeFormulas& formulas, Base& base, const Vector& v) {
    MatrixFree algebra(base);
    std::vector<Value> values(formulas.operations.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i].type = formulas.operations[i].type;
    interpret_program(formulas, algebra, values);
    return algebra.times(values.back(), v);
  }

  void constant(Value& result, std::size_t operation) { result.scalar = base_.constant(operation); }
  void step_size(Value& result) { result.scalar = base_.step_size(); }
  void old_state(Value& result) { result.vector = base_.old_state(); }
  void new_state(Value& result) { result.vector = base_.new_state(); }
  void identity(Value& result) {
    result.matrix = [](const Vector& v) { return v; };
  }

  void combine(Value& result, const Value& a, int sign, const Value& b) {
    if (result.type == Type::scalar) result.scalar = base_.add_scalars(a.scalar, sign, b.scalar);
    if (result.type == Type::vector) result.vector = base_.add_vectors(a.vector, sign, b.vector);
    result.matrix = [this, &a, sign, &b](const Vector& v) {
      const Vector first = times(a, v);
      return base_.add_vectors(first, sign, times(b, v));
    };
  }

  void scale(Value& result, const Value& a, const Value& b) {
    if (result.type == Type::scalar) result.scalar = base_.multiply_scalars(a.scalar, b.scalar);
    if (result.type == Type::vector) result.vector = base_.scale(a.scalar, b.vector);
    // Scaling first lets a series drop the terms that a power of h pushes out of range.
    result.matrix = [this, &a, &b](const Vector& v) { return times(b, base_.scale(a.scalar, v)); };
  }

  void product(Value& result, const Value& a, const Value& b) {
    if (result.type == Type::vector) result.vector = times(a, b.vector);
    result.matrix = [this, &a, &b](const Vector& v) { return times(a, times(b, v)); };
  }

  void field(Value& result, const Value& point) { result.vector = base_.field(point.vector); }
  void structure(Value& result, const Value& point) {
    result.matrix = [this, &point](const Vector& v) {
      return base_.times_structure(point.vector, v);
    };
  }
  void hessian(Value& result, const Value& point) {
    result.matrix = [this, &point](const Vector& v) {
      return base_.times_hessian(point.vector, v);
    };
  }
  void q(Value& result, const Value& a, const Value& b) {
    result.matrix = [this, &a, &b](const Vector& v) {
      return base_.times_q(a.vector, b.vector, v);
    };
  }

 private:
  using Type = SchemeFormulas::Type;

  explicit MatrixFree(Base& base) : base_(base) {}

  Vector times(const Value& matrix, const Vector& v) {
    return base_.is_worth_multiplying(v) ? matrix.matrix(v) : v;
  }

  Base& base_;
};

}  // namespace driftless::detail
