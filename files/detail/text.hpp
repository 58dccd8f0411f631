#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace driftless::detail {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
/// With `other` in place of every `old`.
std::string replaced(std::string text, std::string_view old, std::string_view other);
std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// The fewest characters to change, add or drop that turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// "unknown KIND 'name'; did you mean 'nearest'?", or the choices when none is near.
std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& known);

/// The position of `name` in `known`, whatever its letter case. Throws InputError if it is absent.
std::size_t choose(std::string_view kind, std::string_view name,
                   const std::vector<std::string>& known);

/// As 1.23e-45, with `digits` significant digits.
std::string scientific(long double value, int digits = 3);

}  // namespace driftless::detail
