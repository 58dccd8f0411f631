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

/// Whether a row that was cut at its blanks may hold one number with its digits in groups, as
/// tables print 0.123 456.
bool has_digit_groups(const std::vector<std::string>& pieces);
inline constexpr std::string_view digit_groups_cause =
    "blanks may part entries here, or the digits of one number; write a number without blanks, and "
    "a point in a whole entry that follows a decimal";

/// Notes that Fortran makes a real number of each entry, before any factor of the array acts.
void convert_to_real(PastedValue& list);

/// Puts the factors of an array, which come with their operators, around each entry but the zeros.
void apply_factors(PastedValue& value, const std::string& before, const std::string& after);

/// SymPy's S(1) and Julia's T(1//6) only give a number its type. Within quotes, S and T are names
/// like any other.
std::string without_conversions(std::string text);

}  // namespace driftless::detail
