#pragma once

#include <optional>
#include <string>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// For a property that holds only to `level`: a note on the largest value of the key `digits` at
/// which it holds to `wanted`, or further than now if nothing is wanted. Empty if there is none.
std::string near_miss(const Method& method, ConditionKind property, int level,
                      std::optional<int> wanted, const Progress& heartbeat = {});

}  // namespace driftless::detail
