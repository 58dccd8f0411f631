#pragma once

#include <cassert>
#include <span>
#include <vector>

#include <driftless/methods/detail/program/skew_program.hpp>

namespace driftless::detail {

/// Which operations of a program are run.
enum class Phase : std::uint8_t { all, without_new_state, with_new_state };

/// Runs a program on the values of an algebra, which has a function for each kind of operation.
/// Each writes its result into its first argument, so that a stepper need not allocate. `values`
/// has a place for every operation.
template <class Algebra>
void interpret_program(const SkewProgram& program, Algebra& algebra,
                       std::vector<typename Algebra::Value>& values, Phase phase = Phase::all) {
  using enum SkewProgram::Kind;
  // An algebra may keep references to its operands, so the values must never be moved.
  assert(values.size() == program.operations.size());
  for (std::size_t i = 0; i < program.operations.size(); ++i) {
    const SkewProgram::Operation& operation = program.operations[i];
    if (phase != Phase::all && operation.implicit != (phase == Phase::with_new_state)) continue;
    auto& result = values[i];
    const auto& a = values[operation.a];
    const auto& b = values[operation.b];
    switch (operation.kind) {
      case constant:
        algebra.constant(result, i);
        break;
      case h:
        algebra.step_size(result);
        break;
      case x:
        algebra.old_state(result);
        break;
      case y:
        algebra.new_state(result);
        break;
      case identity:
        algebra.identity(result);
        break;
      case add:
      case subtract:
        algebra.combine(result, a, operation.kind == add ? 1 : -1, b);
        break;
      case scale:
        algebra.scale(result, a, b);
        break;
      case product:
        algebra.product(result, a, b);
        break;
      case field:
        algebra.field(result, a);
        break;
      case structure:
        algebra.structure(result, a);
        break;
      case hessian:
        algebra.hessian(result, a);
        break;
      case q:
        algebra.q(result, a, b);
        break;
    }
  }
}

}  // namespace driftless::detail
