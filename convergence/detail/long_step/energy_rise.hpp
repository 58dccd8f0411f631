// The search for a step in which H rises, on a problem whose solutions lower it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless::detail {

struct RisingStep {
  /// The problem as `run` takes it, with the start among its options.
  std::string problem;
  Rational h;
  /// The step of that run, counted from 1.
  long step;
  /// H before it, and its rise.
  long double energy;
  long double rise;
};

struct RiseSearch {
  /// The steps that had a solution, and the longest of them.
  long steps = 0;
  double longest = 0;
  std::optional<RisingStep> counterexample = std::nullopt;
};

/// On a probe, single steps are taken from many starts. On any other problem, runs are taken from
/// its own start. Step sizes go from within the time scale to far beyond it.
RiseSearch search_for_rise(const Scheme& typed, const std::vector<Problem>& problems,
                           const Progress& heartbeat);

}  // namespace driftless::detail
