#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/formulas/scheme_formulas.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>
#include <driftless/numerics/detail/linear/sparse_lu.hpp>

namespace driftless::detail {

/// Which entries the matrix of one operation has, and which entries of its operands give each.
struct SparseOperation {
  struct Link {
    std::size_t result, a, b;
  };

  Pattern pattern;
  /// The terms of a product. In a sum, these are the entries of the first operand and then of the
  /// second.
  std::vector<Link> links;
};

/// One for each operation. Empty if the problem is small, or if a matrix of the scheme is dense on
/// it.
std::vector<SparseOperation> sparse_plan(const SchemeFormulas& formulas, const Problem& problem,
                                         Gradient gradient);

/// Throws InputError if the scheme needs dense matrices, and the problem is too large for them.
void require_room_for_matrices(const SchemeFormulas& formulas, const Problem& problem,
                               Gradient gradient);

}  // namespace driftless::detail
