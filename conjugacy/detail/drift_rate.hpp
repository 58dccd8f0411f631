#pragma once

#include <optional>

#include <driftless/conjugacy/conjugacy.hpp>

namespace driftless::detail {

const Problem& conjugacy_probe();

struct RateEstimate {
  DriftRate rate;
  /// The part of the noise that a longer run does not lower.
  long double rounding = 0;
};

/// Runs with h and -h for `duration`. Empty if a step fails.
std::optional<RateEstimate> read_drift_rate(Orbit& orbit, int step_exponent, double duration,
                                            const Progress& heartbeat);

}  // namespace driftless::detail
