#pragma once

#include <optional>

#include <driftless/conjugacy/detail/b_series.hpp>
#include <driftless/conjugacy/detail/coefficients.hpp>

namespace driftless::detail {

/// The B-series for autonomous problems with constant S, if the method has one.
std::optional<BSeries> method_b_series(const Coefficients& coefficients, int order);

/// The same; throws InputError if it has none.
BSeries require_b_series(const Method& method, int order);

}  // namespace driftless::detail
