#pragma once

#include <cstdint>
#include <vector>

#include <driftless/numerics/constant.hpp>

namespace driftless::detail {

struct Entry;
class Graph;
class Scope;

/// The stages and skew matrix of a discrete gradient scheme, as typed operations in which equal
/// subexpressions are one. interpret_program runs it.
struct SkewProgram {
  enum class Type : std::uint8_t { scalar, vector, matrix };
  enum class Kind : std::uint8_t {
    constant,
    h,
    x,
    y,
    identity,
    add,
    subtract,
    scale,    ///< the scalar `a` times `b`
    product,  ///< the matrix `a` times `b`
    field,
    structure,
    hessian,
    q,
  };

  static bool has_operands(Kind kind) {
    using enum Kind;
    return kind != constant && kind != h && kind != x && kind != y && kind != identity;
  }

  struct Operation {
    Kind kind;
    Type type;
    std::size_t a;
    std::size_t b;
    Constant value;
    /// Whether it depends on the new state.
    bool implicit;
  };

  /// Operands come first; the last one is the skew matrix.
  std::vector<Operation> operations;

  [[nodiscard]] bool is_implicit() const { return operations.back().implicit; }
};

/// `constants` builds into `graph` and knows the file's parameters. Throws at the place of a fault.
SkewProgram compile_skew(const Entry* stages, const Entry& skew, bool constant_structure,
                         Scope& constants, const Graph& graph);

/// False if the matrix is not skew-symmetric term by term.
bool is_formally_skew(const SkewProgram& program);

}  // namespace driftless::detail
