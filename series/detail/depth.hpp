// How far series are expanded, where no user says so.
#pragma once

namespace driftless::detail {

/// Conjugate symplecticity of a method of order p tends to fail on trees with p + 3 vertices.
inline constexpr int orders_beyond = 3;

/// That is 11 for order 8. Larger trees take seconds, so they are expanded only for a claim that
/// depends on them.
inline constexpr int deepest_usual_series = 11;

/// Trees up to this size cost milliseconds, so every method gets them.
inline constexpr int shallowest_series = 8;

}  // namespace driftless::detail
