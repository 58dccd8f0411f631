#pragma once

#include <string>
#include <string_view>

namespace driftless::detail {

/// Rewrites a file as strict TOML in which every value is a string, so that no number is rounded to
/// a double. Every value stays in its line. Throws for a fault in a value, as it was typed.
std::string as_strict_toml(std::string_view source, const std::string& file);

/// Empties the lines of Markdown's code fences, and the prose around them.
std::string without_fences(std::string_view source);

}  // namespace driftless::detail
