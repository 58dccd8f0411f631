#pragma once

#include <set>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/studies/results.hpp>

namespace driftless::detail {

/// Gives the rows of a method's failed claims their causes and suspects. Returns the properties of
/// those that a slip explains, other than one of too few digits.
std::set<std::string> name_suspects(const Method& method, std::vector<Check>& checks,
                                    const Progress& progress);

}  // namespace driftless::detail
