// What a formula takes over from programming languages and from printed pages, and what it refuses.
#pragma once

#include <initializer_list>
#include <string_view>

#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {

using Spellings = std::initializer_list<std::string_view>;

bool is_among(std::string_view name, Spellings names);

/// Whether the function only gives a number its type in some language.
bool is_conversion(std::string_view name);

/// The two parts become the operands, and for a product the second is the divisor.
Formula of_two(Formula::Kind kind, Formula first, Formula second);

/// A call as Python, Julia, C or Fortran spell it, in our own terms.
Formula translated_call(Formula call);

/// Throws if two neighbouring factors in `text` may be one number that was copied from a page.
void check_printed_product(std::string_view text, const Formula& left, const Formula& right);

/// Throws if `text` ends with the second operator of a/b//c. Julia's // binds more tightly than /,
/// and Python's does not.
void check_second_divisor(std::string_view text, const Formula& dividend, const Formula& divisor);

/// Throws if the number between these places is a 10 whose exponent has come down to the line.
void check_lone_ten(std::string_view text, std::size_t begin, std::size_t end);

}  // namespace driftless::detail
