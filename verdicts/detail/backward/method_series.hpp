#pragma once

#include <functional>

#include <driftless/convergence/order.hpp>
#include <driftless/series/detail/trees/b_series.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// The B-series of a scheme in its own colours: from its restored coefficients, or else from steps.
struct MethodSeries {
  /// A series from steps may end before the order that is asked for.
  std::function<BSeries(int order)> up_to;
  /// The largest trees that it can have.
  int highest = 0;
  bool is_additive = false;
  bool is_for_constant_structure = false;
  /// It evaluates the field at other times than a variable with t' = 1 would have.
  bool has_own_stage_times = false;
  bool is_from_steps = false;
};

/// `order` bounds a series from steps, which is read at once. Throws InputError, with the reason,
/// if there is no series.
MethodSeries method_series(const Scheme& scheme, int order, const MeasureOptions& options = {});

/// The highest order of chi^-1 . Phi . chi, on trees with up to `highest` vertices. It is for
/// autonomous problems, if the method has stage times of its own.
ExactVerdict effective_order_of(const MethodSeries& series, int highest);

}  // namespace driftless::detail
