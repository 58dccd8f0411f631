#pragma once

#include <string>
#include <string_view>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// The text as results.json holds it, which has U+FFFD for bytes that are not UTF-8.
std::string as_saved(const std::string& text);

/// `file` is for messages. Throws InputError.
Results parse_results(std::string_view bytes, const std::string& file);

}  // namespace driftless::detail
