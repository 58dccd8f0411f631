#pragma once

#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/graph/calculus.hpp>

namespace driftless::detail {

/// The matrix under `structure` or `dissipation`. It has a row for each variable, or a row of
/// blocks for each declaration; a flat list is its diagonal, and a single block stands all along
/// that. A block is a formula, for a diagonal matrix, or { stencil = [...] }, for a periodic band.
SparseMatrix read_matrix(const Entry& matrix, const std::vector<Declaration>& declarations,
                         Scope& scope, Graph& graph);

}  // namespace driftless::detail
