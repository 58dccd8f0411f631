#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/convergence/integrate.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless {

struct ErrorGrowth {
  std::vector<double> times;
  /// Euclidean, against the reference solution.
  std::vector<long double> errors;
  /// The power of t that the error grows with, over the first and the last part of
  /// the run: 1 for a conjugate-symplectic method on an integrable problem, then 2 for others.
  std::optional<double> early_exponent;
  std::optional<double> late_exponent;
  std::string failure;
  /// Why an exponent is missing.
  std::string note;
};

/// The error at about `points` times, evenly spaced or, if `logarithmic`, evenly in log t.
ErrorGrowth measure_error_growth(const Scheme& scheme, const Problem& problem, const TimeGrid& grid,
                                 Precision precision, std::size_t points, bool logarithmic,
                                 const Progress& progress = {});

/// The Euclidean distance.
long double euclidean_distance(std::span<const BigFloat> a, std::span<const BigFloat> b);

}  // namespace driftless
