#pragma once

#include <string>
#include <string_view>

#include <driftless/studies/results.hpp>

namespace driftless::detail {

/// `file` is for messages. Throws InputError.
Results parse_results(std::string_view bytes, const std::string& file);

}  // namespace driftless::detail
