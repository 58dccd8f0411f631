#pragma once

#include <cstdint>
#include <optional>

#include <driftless/convergence/detail/defect.hpp>

namespace driftless::detail {

enum class Depth : std::uint8_t {
  /// Only whether the defect vanishes. If it does not, its order is that of the first few steps.
  presence,
  /// Down to steps 2^-64 of the problem's time scale, where even a coefficient that is off in its
  /// twentieth digit outweighs the method's own error.
  full,
};

/// The order of the local error, each step in the narrowest precision that resolves it.
Convergence measure_local_order(const Scheme& scheme, const Problem& problem,
                                std::optional<Precision> precision, const Progress& heartbeat);

/// The same for a defect that may vanish. It is said to only where the method's own error is seen.
Convergence measure_defect(const Scheme& scheme, const Problem& problem, const Defect& defect,
                           Depth depth, std::optional<Precision> precision,
                           const Progress& heartbeat);

/// For a method with rounded coefficients: the order of the first term of the defect's expansion in
/// h that the rounding cannot explain. Terms up to order `highest` are examined.
Convergence measure_to_digits_given(DefectSampler& sampler, int highest);

}  // namespace driftless::detail
