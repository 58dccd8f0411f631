#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// Each class lies within the one before it.
enum class ProblemClass : std::uint8_t {
  general,
  /// The variables are positions q and then as many momenta p, with q' = f(p) and p' = g(q, t). A
  /// canonical problem with H = T(p) + V(q) is one.
  separable,
  /// f is also of degree 1, as it is for a quadratic kinetic energy.
  quadratic,
};

/// What keeps a problem out of the class, as a clause that names the term; empty if nothing does.
/// It is read from the formulas as they stand, so terms that would cancel still count.
std::optional<std::string> obstacle(const Problem& problem, ProblemClass wanted);

}  // namespace driftless::detail
