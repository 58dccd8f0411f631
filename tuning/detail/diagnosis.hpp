#pragma once

#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// Adds to the findings of one subject what would make their failed claims hold: the repair of a
/// typo, a smaller value of `digits`, or a narrower `needs`. It changes no status.
void diagnose(Subject& subject, std::span<Finding> findings);

/// The first claim of the method that `verify --quick` would not pass.
std::optional<Finding> unmet_claim(const Method& method, bool with_diagnosis);

}  // namespace driftless::detail
