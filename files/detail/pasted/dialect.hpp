// The arithmetic of the language that a statement was pasted from, where that is not ours.
#pragma once

#include <string_view>

#include <driftless/files/detail/pasted/values.hpp>

namespace driftless::detail {

/// What the words before the name say in a declaration of C or Fortran.
Dialect::Type declared_type(std::string_view words);

/// Throws at the line of an entry to which the language gives another value than a formula does,
/// such as 1/2 in C. Entries in quotes are formulas in any case.
void check_arithmetic(const PastedValue& value, Dialect dialect, const Scanner& scanner);

}  // namespace driftless::detail
