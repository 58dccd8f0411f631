#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <driftless/numerics/constant.hpp>

namespace driftless::detail {

struct Entry;
class Graph;
class Scope;

/// The formulas of a scheme, as typed operations in which equal subexpressions are one.
/// interpret_program runs it.
struct SchemeFormulas {
  enum class Type : std::uint8_t { scalar, vector, matrix };
  enum class Kind : std::uint8_t {
    constant,
    h,
    x,
    y,
    identity,
    tau,
    unknown,  ///< `detail` is its number
    past,     ///< x[-j] - x, where `detail` is j
    carried,  ///< a stage's value in the step before; `detail` is its number
    add,
    subtract,
    scale,    ///< the scalar `a` times `b`
    product,  ///< the matrix `a` times `b`
    field,
    structure,
    hessian,
    q,
    // A discrete gradient scheme has none of the rest.
    jacobian,
    part,               ///< `detail` is 0 for f1, and 1 for f2
    part_jacobian,      ///< the same
    second_derivative,  ///< the derivative of the Jacobian at `a` along `b`
    energy,
    gradient,
    discrete_gradient,  ///< `detail` is the Gradient
    dot,
    outer,
    transpose,
    factors,  ///< the LU factors of `a`, which only `solve` takes
    solve,
    quotient,
    power,
    function,  ///< `detail` is the Function
    phi,       ///< phi_k(a) with k = `detail`, where phi_0 is exp
    integral,
  };

  static bool has_operands(Kind kind) {
    using enum Kind;
    return kind != constant && kind != h && kind != x && kind != y && kind != identity &&
           kind != tau && kind != unknown && kind != past && kind != carried;
  }

  struct Operation {
    Kind kind;
    Type type;
    std::size_t a;
    /// Repeats `a` in an operation with one operand.
    std::size_t b;
    Constant value;
    /// Whether it depends on the new state, or on another unknown.
    bool implicit;
    bool depends_on_tau = false;
    std::size_t detail = 0;
  };

  /// Operands come first. In a discrete gradient scheme, the last one is the skew matrix.
  std::vector<Operation> operations;

  [[nodiscard]] bool is_implicit() const { return operations.back().implicit; }
  [[nodiscard]] bool has(Kind kind) const {
    return std::ranges::count(operations, kind, &Operation::kind) > 0;
  }
};

/// Formulas beside those of the step, with the places of their results.
struct SideFormulas {
  SchemeFormulas formulas;
  std::vector<std::size_t> results;
};

/// `constants` builds into `graph` and knows the file's parameters. Throws at the place of a fault.
SchemeFormulas compile_skew(const Entry* stages, const Entry& skew, bool constant_structure,
                            Scope& constants, Graph& graph);
/// False if the matrix is not skew-symmetric term by term.
bool is_formally_skew(const SchemeFormulas& formulas);

}  // namespace driftless::detail
