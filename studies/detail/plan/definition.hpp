// A method as tables of text, for `show` and for reports.
#pragma once

#include <driftless/methods/method.hpp>
#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// The method's coefficients or equations, and then those of the methods that it is built on. The
/// `id` of a table is "tableau", "matrix", "lists" or "equations", and the `title` names a method
/// underneath. A number that is no short fraction is cut to `digits` digits.
std::vector<Table> definition_of(const Method& method, int digits);

/// The section of a report on one method.
Section section_on(const Method& method, const std::string& title, const std::string& text);

}  // namespace driftless::detail
