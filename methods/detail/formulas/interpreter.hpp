#pragma once

#include <cassert>
#include <stdexcept>
#include <vector>

#include <driftless/methods/detail/formulas/scheme_formulas.hpp>

namespace driftless::detail {

/// Runs operation `i` on the values of an algebra, which has a function for each kind of operation.
/// Each writes its result into its first argument, so that a stepper need not allocate. `values`
/// has a place for every operation. The caller sets those of tau, of unknowns, of
/// earlier values and of integrals.
template <class Algebra>
void interpret_operation(const SchemeFormulas& formulas, std::size_t i, Algebra& algebra,
                         std::vector<typename Algebra::Value>& values) {
  using enum SchemeFormulas::Kind;
  // An algebra may keep references to its operands, so the values must never be moved.
  assert(values.size() == formulas.operations.size());
  const SchemeFormulas::Operation& operation = formulas.operations[i];
  auto& result = values[i];
  const auto& a = values[operation.a];
  const auto& b = values[operation.b];
  // clang-format off
  switch (operation.kind) {
    case tau: case unknown: case past: case carried: case integral: return;
    case constant: return algebra.constant(result, i);
    case h: return algebra.step_size(result);
    case x: return algebra.old_state(result);
    case y: return algebra.new_state(result);
    case identity: return algebra.identity(result);
    case add: case subtract: return algebra.combine(result, a, operation.kind == add ? 1 : -1, b);
    case scale: return algebra.scale(result, a, b);
    case product: return algebra.product(result, a, b);
    case field: return algebra.field(result, a);
    case structure: return algebra.structure(result, a);
    case hessian: return algebra.hessian(result, a);
    case q: return algebra.q(result, a, b);
    default: break;
  }
  if constexpr (requires { &Algebra::solve; }) {
    switch (operation.kind) {
      case jacobian: return algebra.jacobian(result, a);
      case part: return algebra.part(result, a, operation.detail);
      case part_jacobian: return algebra.part_jacobian(result, a, operation.detail);
      case second_derivative: return algebra.second_derivative(result, a, b);
      case energy: return algebra.energy(result, a);
      case gradient: return algebra.gradient(result, a);
      case discrete_gradient: return algebra.discrete_gradient(result, a, b, operation.detail);
      case dot: return algebra.dot(result, a, b);
      case outer: return algebra.outer(result, a, b);
      case transpose: return algebra.transpose(result, a);
      case factors: return algebra.factors(result, a);
      case solve: return algebra.solve(result, a, b);
      case quotient: return algebra.quotient(result, a, b);
      case power: return algebra.power(result, a, b);
      case function: return algebra.function(result, a, operation.detail);
      case phi: return algebra.phi(result, a, operation.detail);
      default: break;
    }
  }
  // clang-format on
  throw std::logic_error("an algebra lacks an operation of its program");
}

template <class Algebra>
void interpret_program(const SchemeFormulas& formulas, Algebra& algebra,
                       std::vector<typename Algebra::Value>& values) {
  for (std::size_t i = 0; i < formulas.operations.size(); ++i)
    interpret_operation(formulas, i, algebra, values);
}

}  // namespace driftless::detail
