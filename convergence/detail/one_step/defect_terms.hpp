#pragma once

#include <vector>

#include <driftless/convergence/detail/one_step/defect.hpp>

namespace driftless::detail {

/// The coefficients of h^0 .. h^(count - 1) in a defect per unit step, with an entry for each of
/// its components. They come from interpolation at tiny steps, and have about a third of the
/// digits.
/// `offset`, unless empty, is taken off the defect first.
std::vector<std::vector<BigFloat>> defect_terms(DefectSampler& sampler, int count,
                                                Precision precision,
                                                std::span<const BigFloat> offset = {});

}  // namespace driftless::detail
