#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace driftless::detail {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// "unknown KIND 'name'; did you mean 'nearest'?", or the choices when none is near.
std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& known);

/// The position of `name` in `known`, whatever its letter case. Throws InputError if it is absent.
std::size_t choose(std::string_view kind, std::string_view name,
                   const std::vector<std::string>& known);

/// As 1.23e-45, with `digits` significant digits.
std::string scientific(long double value, int digits = 3);

}  // namespace driftless::detail
