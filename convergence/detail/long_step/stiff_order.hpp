// The stiff order from steps. The equation y' = lambda (y - g) + g' is linear in g, so a method has
// the stiff order q if it is exact for polynomials g of degree q, and not of degree q + 1.
#pragma once

#include <optional>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless::detail {

struct StiffOrder {
  /// The steps are exact for polynomials up to this degree.
  int at_least = 0;
  /// Set if the local error for the next degree was seen to fall as its power of h.
  bool is_sharp = false;
  /// That error at h = 1, and the h lambda at which it stood clearest of its noise.
  long double error = 0;
  double z = 0;
};

/// Empty if the scheme does not run on the equation, or fails at every h lambda.
std::optional<StiffOrder> measure_stiff_order(const Scheme& typed, const Progress& heartbeat);

}  // namespace driftless::detail
