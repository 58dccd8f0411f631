#pragma once

#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/theory.hpp>
#include <driftless/verdicts/detail/reason.hpp>

namespace driftless::detail {

/// For conditions that hold only to `level`: the largest value of the key `digits` at which they
/// hold to `wanted`, or further than now if nothing is wanted. Empty if there is none.
std::optional<reason::NearMiss> near_miss(const Method& method, ConditionKind property, int level,
                                          std::optional<Level> wanted,
                                          const Progress& heartbeat = {});

}  // namespace driftless::detail
