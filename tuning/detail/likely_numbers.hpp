#pragma once

#include <string>
#include <vector>

#include <driftless/tuning/detail/slips.hpp>

namespace driftless::detail {

/// The numbers that may have been meant where `typed` stands, the likeliest first, given that the
/// true one is `number` to within `uncertainty`. The last is a decimal with the digits that are
/// known.
std::vector<std::string> likely_numbers(const Spot& typed, const BigFloat& number,
                                        long double uncertainty, bool has_rounded_numbers);

/// Whether the typed number is the other one, cut or rounded to fewer digits.
bool is_rounding_of(const Spot& typed, const BigFloat& number);

}  // namespace driftless::detail
