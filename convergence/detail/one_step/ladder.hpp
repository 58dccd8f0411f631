#pragma once

#include <vector>

#include <driftless/convergence/detail/one_step/defect.hpp>

namespace driftless::detail {

/// The order of a defect that does not vanish, from steps 2^-first_halvings of the time scale down
/// to 2^-60, where even a coefficient that is off in its twentieth digit outweighs the method's own
/// error. Each step is taken in the narrowest of `precisions` that resolves it.
Convergence descend_ladder(DefectSampler& sampler, std::vector<Precision> precisions,
                           int first_halvings);

/// The one that is fixed, or else the scheme's with at least `digits` digits, or else its widest.
std::vector<Precision> usable_precisions(const Scheme& scheme, std::optional<Precision> fixed,
                                         int digits);

}  // namespace driftless::detail
