#pragma once

#include <map>
#include <memory>
#include <optional>

#include <driftless/methods/detail/formulas/interpreter.hpp>
#include <driftless/methods/detail/formulas/sparse_plan.hpp>
#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/numerics/detail/linear/column_lu.hpp>
#include <driftless/numerics/detail/linear/multiply.hpp>
#include <driftless/numerics/detail/linear/phi_functions.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless::detail {

/// Runs a SchemeFormulas in one scalar type, on values that are overwritten in place. If the
/// field depends on time, that is the last component of every vector.
template <class Real>
class FormulaEvaluator {
 public:
  struct Value : Matrix<Real> {
    using Matrix<Real>::Matrix;
    /// That of an operation of the kind `factors`.
    Lu<Real> lu;
    std::unique_ptr<ColumnLu<Real>> sparse_lu;
    /// Set if the formulas have a sparse plan. A matrix is then the column of its entries.
    const SparseOperation* sparse = nullptr;
  };

  /// `gradient` is the discrete gradient whose Q the formulas may use.
  FormulaEvaluator(SchemeFormulas formulas, const Problem& problem, Gradient gradient)
      : formulas_(std::move(formulas)),
        problem_(problem),
        gradient_kind_(gradient),
        n_(problem.dimension()),
        size_(n_ + (problem.is_autonomous() ? 0 : 1)),
        plan_(sparse_plan(formulas_, problem, gradient)) {
    for (const SchemeFormulas::Operation& operation : formulas_.operations)
      values_.push_back(is_sparse() ? sparse_value(operation, plan_[values_.size()])
                                    : dense_value(operation));
  }

  [[nodiscard]] bool is_sparse() const { return !plan_.empty(); }
  [[nodiscard]] const SchemeFormulas& formulas() const { return formulas_; }
  Matrix<Real>& operator[](std::size_t place) { return values_[place]; }
  /// result = M b, where M is the last value. `b` is a vector, or a matrix if the formulas are
  /// dense.
  void last_times(std::span<const Real> b, std::span<Real> result) const {
    const Value& matrix = values_.back();
    if (!is_sparse()) return multiply<Real>(matrix, b, result);
    const Pattern& pattern = matrix.sparse->pattern;
    for (Real& entry : result) set_zero(entry);
    for (std::size_t e = 0; e < pattern.size(); ++e)
      add_product(result[pattern[e].first], matrix(e, 0), b[pattern[e].second]);
  }

  /// Computes all that depends on no unknown, once for the step. `x` must stay valid throughout it.
  /// False if a matrix is singular.
  bool begin(const Real& t, std::span<const Real> x, const Real& h) {
    t_ = t;
    x_ = x;
    h_ = h;
    is_singular_ = false;
    run_all(false);
    return !is_singular_;
  }
  /// Computes the rest of formulas whose only unknown is the new state.
  void update(std::span<const Real> y) {
    y_ = y;
    run_all(true);
  }
  void run(std::span<const std::size_t> places) {
    for (const std::size_t place : places) interpret_operation(formulas_, place, *this, values_);
  }

  // These are the algebra for interpret_operation. The first two were filled in when the values
  // were made.
  static void constant(Value& /*result*/, std::size_t /*operation*/) {}
  static void identity(Value& /*result*/) {}
  void step_size(Value& result) const { result(0, 0) = h_; }
  void old_state(Value& result) const {
    std::ranges::copy(x_, result.entries().begin());
    if (size_ > n_) result(n_, 0) = t_;
  }
  void new_state(Value& result) const { std::ranges::copy(y_, result.entries().begin()); }
  static void combine(Value& result, const Value& a, int sign, const Value& b) {
    std::vector<Real>& out = result.entries();
    if (result.sparse != nullptr && !result.sparse->links.empty()) {
      for (Real& entry : out) set_zero(entry);
      const std::vector<SparseOperation::Link>& links = result.sparse->links;
      for (std::size_t e = 0; e < links.size(); ++e) {
        Real& entry = out[links[e].result];
        const Real& term = (e < a.rows() ? a : b)(links[e].a, 0);
        (e < a.rows() || sign > 0 ? set_sum<Real> : set_difference<Real>)(entry, entry, term);
      }
      return;
    }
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
    if (result.sparse == nullptr) return multiply<Real>(a, b.entries(), result.entries());
    for (Real& entry : result.entries()) set_zero(entry);
    for (const SparseOperation::Link& link : result.sparse->links)
      add_product(result(link.result, 0), a(link.a, 0), b(link.b, 0));
  }
  void field(Value& result, const Value& point) {
    at(field_, field_tape, point).evaluate(std::span(result.entries()).first(n_));
    if (size_ > n_) result(n_, 0) = 1;
  }
  void structure(Value& result, const Value& point) {
    fill(result, at(structure_, structure_tape, point));
  }
  void hessian(Value& result, const Value& point) {
    fill(result, at(hessian_, energy_hessian_tape, point));
  }
  void q(Value& result, const Value& a, const Value& b) {
    if (Evaluator<Real>* entries = gradient_of_kind(gradient_kind_).q_at(a.entries(), b.entries()))
      fill(result, *entries);
  }
  void jacobian(Value& result, const Value& point) {
    fill(result, at(jacobian_, field_jacobian_with_time_tape, point));
  }
  void part(Value& result, const Value& point, std::size_t which) {
    Evaluator<Real>& rates = parts_.at(which);
    if (!rates) {
      rates = Evaluator<Real>(part_tape(problem_, Split::declared, which));
      part_with_time_ = part_with_time(problem_);
    }
    rates.set(point.entries());
    rates.evaluate(std::span(result.entries()).first(n_));
    if (size_ > n_) result(n_, 0) = which == part_with_time_ ? 1 : 0;
  }
  void part_jacobian(Value& result, const Value& point, std::size_t which) {
    Evaluator<Real>& entries = part_jacobians_.at(which);
    if (!entries) entries = Evaluator<Real>(part_jacobian_tape(problem_, which));
    entries.set(point.entries());
    fill(result, entries);
  }
  void second_derivative(Value& result, const Value& point, const Value& direction) {
    at(second_derivative_, field_second_derivative_tape, point).set(direction.entries(), n_ + 1);
    fill(result, second_derivative_);
  }
  void energy(Value& result, const Value& point) {
    at(energy_, energy_tape, point).evaluate(std::span(result.entries()));
  }
  void gradient(Value& result, const Value& point) {
    at(gradient_, energy_gradient_tape, point).evaluate(std::span(result.entries()));
  }
  void discrete_gradient(Value& result, const Value& a, const Value& b, std::size_t kind) {
    gradient_of_kind(static_cast<Gradient>(kind)).value(a.entries(), b.entries(), result.entries());
  }
  static void dot(Value& result, const Value& a, const Value& b) {
    result(0, 0) = detail::dot<Real>(a.entries(), b.entries());
  }
  static void outer(Value& result, const Value& a, const Value& b) {
    multiply<Real>(a, b.entries(), result.entries());
  }
  void transpose(Value& result, const Value& a) const {
    for (std::size_t i = 0; i < a.entries().size(); ++i)
      result.entries()[i] = is_sparse() ? a(i, 0) : a(i % size_, i / size_);
  }
  void factors(Value& result, const Value& a) {
    if (is_sparse()) {
      is_singular_ = !result.sparse_lu->factor(a.entries()) || is_singular_;
      return;
    }
    result.lu.matrix().entries() = a.entries();
    if (result.lu.factor()) return;
    // Every solve then gives values that are not finite, on which an iteration gives up.
    is_singular_ = true;
    std::ranges::fill(result.lu.matrix().entries(), std::numeric_limits<Real>::quiet_NaN());
  }
  void solve(Value& result, const Value& a, const Value& b) {
    if (is_sparse()) return a.sparse_lu->solve(b.entries(), result.entries());
    column_.resize(size_);
    for (std::size_t j = 0; j < b.columns(); ++j) {
      for (std::size_t i = 0; i < size_; ++i) column_[i] = b(i, j);
      a.lu.solve(column_);
      for (std::size_t i = 0; i < size_; ++i) result(i, j) = column_[i];
    }
  }
  static void quotient(Value& result, const Value& a, const Value& b) {
    set_quotient(result(0, 0), a(0, 0), b(0, 0));
  }
  static void power(Value& result, const Value& a, const Value& b) {
    using std::pow;
    if (b(0, 0) == 0.5) return set_square_root(result(0, 0), a(0, 0));
    result(0, 0) = pow(a(0, 0), b(0, 0));
  }
  static void function(Value& result, const Value& a, std::size_t which) {
    set_function(result(0, 0), static_cast<Function>(which), a(0, 0));
  }
  void phi(Value& result, const Value& a, std::size_t k) {
    (a.rows() == size_ ? phi_of_matrix_ : phi_of_number_).evaluate(k, a, result);
  }

 private:
  using Kind = SchemeFormulas::Kind;
  using Type = SchemeFormulas::Type;

  [[nodiscard]] Value dense_value(const SchemeFormulas::Operation& operation) const {
    const bool is_factors = operation.kind == Kind::factors;
    const std::size_t rows = operation.type == Type::scalar ? 1 : size_;
    Value value(is_factors ? 0 : rows, operation.type == Type::matrix ? size_ : 1);
    if (is_factors) value.lu = Lu<Real>(size_);
    if (operation.kind == Kind::constant) value(0, 0) = to_real<Real>(operation.value);
    for (std::size_t i = 0; operation.kind == Kind::identity && i < size_; ++i) value(i, i) = 1;
    return value;
  }

  [[nodiscard]] Value sparse_value(const SchemeFormulas::Operation& operation,
                                   const SparseOperation& plan) const {
    Value value =
        operation.type == Type::matrix ? Value(plan.pattern.size(), 1) : dense_value(operation);
    value.sparse = &plan;
    if (operation.kind == Kind::factors)
      value.sparse_lu = std::make_unique<ColumnLu<Real>>(size_, plan.pattern);
    if (operation.kind == Kind::identity) std::ranges::fill(value.entries(), Real(1));
    return value;
  }

  /// Runs the tape of a matrix.
  void fill(Value& matrix, Evaluator<Real>& entries) const {
    if (is_sparse()) return entries.evaluate(std::span(matrix.entries()));
    entries.evaluate(matrix);
  }

  void run_all(bool implicit) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (formulas_.operations[i].implicit == implicit) run({&i, 1});
    }
  }

  Evaluator<Real>& at(Evaluator<Real>& evaluator, TapePointer (*tape)(const Problem&),
                      const Value& point) {
    if (!evaluator) evaluator = Evaluator<Real>(tape(problem_));
    evaluator.set(point.entries());
    return evaluator;
  }

  GradientEvaluator<Real>& gradient_of_kind(Gradient kind) {
    std::unique_ptr<GradientEvaluator<Real>>& slot = gradients_[kind == gradient_kind_ ? 0 : 1];
    if (!slot) slot = std::make_unique<GradientEvaluator<Real>>(problem_, kind);
    return *slot;
  }

  SchemeFormulas formulas_;
  Problem problem_;
  Gradient gradient_kind_;
  std::size_t n_, size_;
  std::vector<SparseOperation> plan_;
  std::vector<Value> values_;
  Real t_{}, h_{};
  std::span<const Real> x_, y_;
  bool is_singular_ = false;
  Evaluator<Real> field_, structure_, hessian_, jacobian_, second_derivative_, energy_, gradient_;
  std::array<Evaluator<Real>, 2> parts_, part_jacobians_;
  std::size_t part_with_time_ = 0;
  /// The scheme's own, and the one that gives differences of H.
  std::array<std::unique_ptr<GradientEvaluator<Real>>, 2> gradients_;
  std::vector<Real> column_;
  PhiFunctions<Real> phi_of_matrix_, phi_of_number_;
};

}  // namespace driftless::detail
