#pragma once

#include <string_view>

#include <driftless/files/detail/pasted/values.hpp>

namespace driftless::detail {

/// What surrounds the entries of one pair of brackets.
struct Brackets {
  /// From after the opening bracket to the closing one.
  std::string_view text;
  bool has_comma = false;
  bool is_outermost = false;
  /// It is a row of a list that has commas.
  bool is_among_commas = false;
};

/// Cuts the entries at blanks, and groups them into rows at semicolons and line breaks.
PastedValue in_rows(PastedValue list, const Brackets& brackets, const Scanner& scanner);

}  // namespace driftless::detail
