#pragma once

#include <cstdint>
#include <vector>

#include <driftless/problems/detail/graph/calculus.hpp>

/// Divided differences, taken node by node: they never subtract two values of a function, so they
/// neither cancel nor meet 0/0, and their derivatives are the limits' derivatives.
namespace driftless::detail {

/// A vector g with F(to) - F(from) = g . (to - from), by the chain rule on the graph (Matsubara's
/// automatic discrete differentiation). A variable that is the same in both points is left out.
SparseVector chain_rule_differences(Graph& graph, NodeId root, const Point& from, const Point& to);

/// Which of the other coordinates have moved when one is differenced.
enum class Averaging : std::uint8_t {
  ordered,          ///< the earlier ones (Itoh and Abe)
  both_directions,  ///< the mean of the earlier ones and the later ones
  furihata,         ///< all or none of the earlier ones, and any of the later ones
  all_orderings,    ///< the mean of `ordered` over every ordering (Wan, Bihlo and Nave)
};

/// Such a vector from differences along the axes. rank[v] is the place of variable v in the
/// ordering. The root is split into terms first, so the cost depends on how many variables a term
/// couples, not on the dimension; past limits::coupled_variables the last two kinds throw.
SparseVector coordinate_differences(Graph& graph, NodeId root, const Point& from, const Point& to,
                                    Averaging averaging, const std::vector<std::size_t>& rank);

}  // namespace driftless::detail
