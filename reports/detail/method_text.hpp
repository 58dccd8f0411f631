// The tables of a method's definition, as `show` prints them.
#pragma once

#include <string>
#include <vector>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// In math mode. Lines may break within it.
std::string formula_latex(const std::string& formula);
/// "a = b" with its dollar signs, or as plain text if it is no equation.
std::string equation_latex(const std::string& line);

std::string definition_text(const std::vector<Table>& definition);
/// It needs no package, and fits the page of an article.
std::string definition_latex(const std::vector<Table>& definition);

}  // namespace driftless::detail
