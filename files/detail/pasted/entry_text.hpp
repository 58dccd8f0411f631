// The text of the entries of a pasted array, before any of them is read as a formula.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/detail/pasted/values.hpp>

namespace driftless::detail {

inline constexpr std::string_view word_letters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

bool ends_with_operator(std::string_view text);

/// Whether it can be a factor without brackets around it.
bool is_product(std::string_view text);

/// The entries of a row that has only blanks between them. By MATLAB's rule, "a -b" is two and
/// "a - b" is one; without `at_signs`, both are one.
std::vector<std::string> split_at_blanks(std::string_view text, bool at_signs);

/// Puts the factors of an array, which come with their operators, around each entry but the zeros.
void apply_factors(PastedValue& value, const std::string& before, const std::string& after);

/// SymPy's S(1) and Julia's T(1//6) only give a number its type. Within quotes, S and T are names
/// like any other.
std::string without_conversions(std::string text);

}  // namespace driftless::detail
