#pragma once

#include <driftless/methods/families/runge_kutta/family.hpp>

namespace driftless::detail {

/// Reads the embedded weights and the dense output into `family`, and makes a companion of each.
void read_further_weights(MethodReader& reader, RungeKutta& family);

}  // namespace driftless::detail
