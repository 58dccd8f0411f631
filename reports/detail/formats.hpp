#pragma once

#include <map>
#include <string>

#include <driftless/reports/detail/layout.hpp>

namespace driftless::detail {

std::string csv_table(const Table& table);

/// Columns aligned with spaces.
std::string text_table(const Table& table);

std::string junit_report(const Results& results);
std::string markdown_report(const Results& results, const std::vector<SectionLayout>& sections);

/// `drawings` holds the SVG of each plot by its id; `missing` says why the others are absent.
std::string html_report(const Results& results, const std::vector<SectionLayout>& sections,
                        const std::map<std::string, std::string>& drawings,
                        const std::string& missing);

/// Empty if `notation` is not that of a tree.
std::string tree_drawing(const std::string& notation);

}  // namespace driftless::detail
