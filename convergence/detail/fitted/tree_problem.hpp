#pragma once

#include <optional>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/trees/b_series.hpp>

// There is one variable for each tree, and its rate is the product of the variables of the tree's
// children. From 0, one step of h = 1 of a B-series method then ends at the coefficients a(t). It
// is the system that shows elementary differentials to be independent (Hairer, Norsett and Wanner,
// Solving Ordinary Differential Equations I, II.2, exercise 4).

namespace driftless::detail {

struct TreeCoefficients {
  /// Each coefficient carries a bound on its noise. The series ends where steps fail or that bound
  /// grows too large.
  BSeries series;
  /// The largest bound, relative to its coefficient.
  long double noise;
};

/// Reads the coefficients up to `order` at several scalings. Throws NumericalError, with the
/// reason, if they do not repeat. In a palette with time, the trees without are taken from `plain`.
TreeCoefficients read_trees(const Scheme& scheme, Precision precision, const Palette& palette,
                            int order, const Progress& heartbeat, const BSeries* plain = nullptr);

/// For each tree with leaves for time, the tree that has plain leaves in their place.
std::vector<TreeId> without_time(const Trees& timed, const Trees& plain, int order);
/// The problem for the first trees up to `order`, in each scaling.
std::vector<Problem> tree_problems(const Palette& palette, int order);

}  // namespace driftless::detail
