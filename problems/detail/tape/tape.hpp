#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <driftless/numerics/constant.hpp>

namespace driftless::detail {

class Graph;

enum class Opcode : std::uint8_t {
  add,
  subtract,
  multiply,
  reciprocal,  ///< `b` holds 1
  negate,
  square_root,
  power,
  function,
  removable,
  removable_derivative,
  quotient_or_zero,
};

struct Instruction {
  Opcode opcode;
  std::uint8_t kind;
  /// `a` is the result of the instruction before.
  bool chained;
  std::uint32_t result;
  std::uint32_t a;
  std::uint32_t b;
};

/// Straight-line code for some nodes of a graph, the same for every scalar type. The registers
/// are the variables, then the constants, then temporaries.
struct Tape {
  Tape(const Graph& graph, std::span<const std::uint32_t> roots, std::size_t variables);

  std::size_t inputs;
  std::size_t registers = 0;
  std::vector<Constant> constants;
  std::vector<Instruction> code;
  std::vector<std::uint32_t> outputs;
  /// Row and column of each output, where the outputs are the entries of a sparse matrix.
  std::vector<std::pair<std::size_t, std::size_t>> pattern;
};

}  // namespace driftless::detail
