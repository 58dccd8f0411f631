#pragma once

#include <vector>

#include <driftless/methods/scheme.hpp>

namespace driftless::detail {

/// A step for each scheme, such that all spend about the same evaluations up to `t_end` as the
/// first does with the step `h`. Throws InputError if one cannot step at all.
std::vector<Constant> steps_of_equal_work(const std::vector<Scheme>& schemes,
                                          const Problem& problem, const Constant& t_end,
                                          const Constant& h, Precision precision);

}  // namespace driftless::detail
