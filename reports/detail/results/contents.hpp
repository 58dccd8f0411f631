#pragma once

#include <driftless/reports/detail/layout.hpp>

namespace driftless::detail {

inline constexpr const char* contents_name = "report-contents.json";
inline constexpr std::string_view contents_start = R"({"written_by":"driftless",)";

/// Each table and figure as the report shows it, with the stem of its files.
std::string contents_json(const std::vector<SectionLayout>& sections);

}  // namespace driftless::detail
