#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/method.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/big_float.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless {

bool has_series(const Method& method);

/// All that the trees with at most `max_order` vertices tell. Throws InputError without a series.
SeriesVerdicts analyse_series(const Method& method, int max_order = 10);

/// The same for any scheme. The series of a stepper without formulas is read from its steps, up to
/// order 11, and InputError says why if that gives none.
SeriesVerdicts analyse_series(const Scheme& scheme, int max_order = 10);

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
std::vector<TreeCoefficient> b_series(const Scheme& scheme, SeriesKind kind, int max_order);

}  // namespace driftless
