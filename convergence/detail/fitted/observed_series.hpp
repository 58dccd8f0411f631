#pragma once

#include <optional>
#include <string>

#include <driftless/convergence/order.hpp>
#include <driftless/series/detail/trees/b_series.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// The B-series of a stepper that has no formulas, read from its steps.
struct ObservedSeries {
  BSeries plain;
  /// With leaves for time, if the stepper does not treat time as it would one more variable.
  std::optional<BSeries> timed;
  /// The bound on the noise of a coefficient, as a share of it.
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

/// The value of `needs` under which code has the order `claimed`; empty if there is none.
std::string need_for_order(const Scheme& scheme, int claimed, const MeasureOptions& options);

}  // namespace driftless::detail
