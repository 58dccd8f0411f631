#pragma once

#include <string>
#include <vector>

#include <driftless/methods/method.hpp>

namespace driftless::detail {

/// The values that these parameters, or real options of a generator, have in the method. Throws
/// InputError for a name that is neither, or is repeated.
std::vector<Constant> values_of_parameters(const Method& method,
                                           const std::vector<std::string>& names);

}  // namespace driftless::detail
