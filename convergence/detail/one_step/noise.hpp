#pragma once

#include <optional>

#include <driftless/methods/scheme.hpp>

// What a step may be off by, without that being a fault of the scheme.

namespace driftless::detail {

/// A relative size that rounding errors in `precision` stay below.
long double rounding_level(Precision precision, double accuracy = 1);
/// The relative defect that inexact coefficients can leave in a step of `relative_step` times the
/// time scale: those of a restored method, or those of code.
long double coefficient_noise(const Scheme& scheme, long double relative_step);
/// The relative error that the coefficients of a stepper may have in `precision`.
long double coefficient_error(const Scheme& scheme, Precision precision);
/// What inexact solves, and arithmetic in float, can leave in one step, for a state of size 1.
long double solver_noise(const Scheme& scheme);
/// Whether there are too few digits for slopes, so that the terms of a defect are fitted.
bool has_few_digits(const Scheme& scheme, std::optional<Precision> fixed);

/// The precision in which such a fit takes its steps.
Precision precision_of_fits(const Scheme& scheme, std::optional<Precision> fixed);

}  // namespace driftless::detail
