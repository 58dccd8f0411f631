#pragma once

#include <filesystem>
#include <string>

#include <driftless/reports/results.hpp>

namespace driftless {

/// Writes index.html, results.json, junit.xml, report.md, tables/ and plots/. Nothing of an earlier
/// report is touched until all of the new one is on the disk; if that fails, it throws InputError.
/// It does so too rather than replace a file that it did not write.
/// Returns a warning if the plots could not be drawn, else nothing.
std::string write_report(const Results& results, const std::filesystem::path& folder);

/// One table for a terminal, then each check that did not pass, with its reason.
std::string summary_text(const Results& results);

}  // namespace driftless
