// The underlying one-step method of a method with memory, by steps alone. Its past is the one from
// which the K-th differences of the increments vanish (Gear and Kevrekidis, J. Sci. Comput. 25,
// 2005).
#pragma once

#include <memory>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Each step of the orbit is one from such a past, and is that of the underlying method up to
/// O(h^(K+1)). The iteration for the past needs |h| to be 2^-K times the time scale, or so. It ends
/// once the increments change by less than `accuracy`, relative to their size.
std::unique_ptr<Orbit> smooth_orbit(std::unique_ptr<Orbit> own, int differences,
                                    long double accuracy);

/// How the next `count` increments of the first variable respond, as h tends to 0, to a change of
/// `weights` times epsilon in the earlier ones, and of `carried` times that in the carried stages.
/// It keeps a quarter of the orbit's digits. Empty if a step fails.
std::optional<std::vector<BigFloat>> response_at_rest(Orbit& own, const BigFloat& t,
                                                      std::span<const BigFloat> x,
                                                      const std::vector<Rational>& weights,
                                                      const Rational& carried, int count);

}  // namespace driftless::detail
