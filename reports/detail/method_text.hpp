// The tables of a method's definition, as `show` prints them.
#pragma once

#include <string>
#include <vector>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

std::string definition_text(const std::vector<Table>& definition);
/// It needs no package, and fits the page of an article.
std::string definition_latex(const std::vector<Table>& definition);

}  // namespace driftless::detail
