#pragma once

#include <functional>

#include <driftless/problems/detail/file/identities.hpp>

namespace driftless::detail {

/// Shows `visit` points along the orbit, accurate to a few digits, until it returns false, the end
/// time is reached, or about a tenth of a second is spent. A visit evaluates `visit_cost` nodes.
void follow_roughly(const ProblemData& data, std::size_t visit_cost,
                    const std::function<bool(const Coordinates&)>& visit);

}  // namespace driftless::detail
