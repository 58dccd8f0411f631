#pragma once

#include <set>
#include <string>

#include <driftless/reports/detail/layout.hpp>

namespace driftless::detail {

/// The first line of report.tex.
inline constexpr std::string_view latex_report_mark = "% Written by driftless ";

/// A longer table is cut into parts, between which a page can end.
inline constexpr std::size_t lines_per_part = 36;

/// Tabulars for the booktabs package, as many as it takes to fit the pages of an article.
std::string latex_table(const Table& table);
/// The same for a printed table: aligned digits, powers of ten, and headings over groups.
std::vector<std::string> latex_tabulars(const Table& table, const PrintedTable& printed);

/// Text for a paragraph of `width` characters. Longer words get places at which they may break.
std::string breakable_text(const std::string& text, std::size_t width);

/// A document that takes in the files of tables/, and those of the plots with an id in `drawn`.
std::string latex_report(const Results& results, const std::vector<SectionLayout>& sections,
                         const std::set<std::string>& drawn);

}  // namespace driftless::detail
