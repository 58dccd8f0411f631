#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless {

struct WorkPoint {
  double h = 0;
  /// Euclidean, at the end time.
  long double error = 0;
  /// Points at which the field, a gradient, a Jacobian or another formula was evaluated.
  std::uint64_t evaluations = 0;
  /// The shortest of some repeated runs, without set-up; 0 unless timed.
  double seconds = 0;
};

/// One point for each step size at which the run gets to `t_end`.
std::vector<WorkPoint> measure_work_precision(const Scheme& scheme, const Problem& problem,
                                              const Constant& t_end,
                                              const std::vector<Constant>& steps,
                                              Precision precision, bool timed,
                                              const Progress& progress = {});

}  // namespace driftless
