#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/big_float.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless {

bool has_series(const Method& method);

/// All that the trees with at most `max_order` vertices tell. Throws InputError without a series.
SeriesVerdicts analyse_series(const Method& method, int max_order = 10);

enum class SeriesKind : std::uint8_t {
  method,
  inverse,
  adjoint,
  modified_equation,
  modifying_integrator
};

/// The coefficients a(t) of y + sum of h^|t| a(t)/sigma(t) F(t). Throws InputError for a method
/// that is no B-series.
std::vector<TreeCoefficient> b_series(const Method& method, SeriesKind kind, int max_order);

}  // namespace driftless
