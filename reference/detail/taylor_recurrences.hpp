#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// One recurrence of Taylor arithmetic, which defines the series w from series u and v.
struct Recurrence {
  enum class Kind : std::uint8_t {
    variable,  ///< a state variable or time
    constant,
    linear,    ///< the sum of `terms`
    multiply,  ///< also squares
    power,     ///< u^constant
    chain,     ///< w = function(u), through w' = sign v u'
    inverse,   ///< w = function(u), through v w' = u'
    sech2,     ///< 1 - v^2 with v = tanh(u), started without cancellation
    cube_root,
  };

  Kind kind = Kind::variable;
  std::size_t u = 0;
  std::size_t v = 0;
  Constant constant = 0;
  Function function = Function::exp;
  int sign = 1;
  /// Each a coefficient and a series.
  std::vector<std::pair<Constant, std::size_t>> terms = {};
  /// Set on the last product of a whole power so high that it can be a narrow pulse: the series
  /// that is raised, and the exponent.
  std::optional<std::pair<std::size_t, double>> steep_power = std::nullopt;
};

/// A problem's field as recurrences. Series 0 .. n-1 are the state and n is time. Coefficient k of
/// a series needs coefficient k of earlier ones only, and lower coefficients of any.
struct TaylorRecurrences {
  explicit TaylorRecurrences(const Problem& problem);

  std::vector<Recurrence> recurrences;
  std::vector<std::size_t> field;
};

}  // namespace driftless::detail
