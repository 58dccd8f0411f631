#pragma once

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// What the series of a discrete gradient scheme tell, for each class of S and of gradients.
std::unique_ptr<Theory> scheme_theory(const DiscreteGradientScheme& scheme, Arithmetic& arithmetic);

/// How many elementary differentials of each order the flow of x' = S(x) grad H(x) has.
std::vector<long> bicoloured_tree_counts(int order);

}  // namespace driftless::detail
