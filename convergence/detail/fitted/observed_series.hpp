#pragma once

#include <optional>
#include <string>

#include <driftless/convergence/order.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/series/detail/trees/b_series.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// The B-series of a stepper that has no formulas, read from its steps.
struct ObservedSeries {
  BSeries plain;
  /// With leaves for time, if the stepper does not treat time as it would one more variable.
  std::optional<BSeries> timed;
  /// A bound on the relative error of a coefficient.
  long double noise;
  Precision precision;

  [[nodiscard]] SeriesVerdicts verdicts() const;
};

/// Whether the scheme's series can only be read from its steps.
bool is_black_box(const Scheme& scheme);

/// The series up to `order` at most, in the colours of the widest class of problems for which there
/// is one. Throws NumericalError, with the reason, unless it repeats under rescaling and predicts
/// a step on a generic probe.
ObservedSeries observe_series(const Scheme& typed, int order, const MeasureOptions& options);

/// The widest class on which the series from steps has this order, unless that is the class of all
/// problems.
std::optional<ProblemClass> class_with_order(const Scheme& scheme, int order,
                                             const MeasureOptions& options);

}  // namespace driftless::detail
