#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/studies/results.hpp>

namespace driftless::detail {

/// A section with what its jobs found. Every `id` is a unique file name without its ending.
struct SectionLayout {
  Section section;
  std::string id;
  std::vector<Check> checks;
  std::vector<Plot> plots;
  std::vector<Table> tables;
};

/// The sections that have anything to show.
std::vector<SectionLayout> lay_out(const Results& results);

/// Whether the checks put claims beside exact and measured verdicts.
bool has_two_routes(const std::vector<Check>& checks);

Table check_table(const std::vector<Check>& checks, const std::string& expected_label,
                  bool with_subject);

/// The checks of methods as a grid: a row for each method and a column for each property.
struct Overview {
  std::vector<std::string> properties;
  struct Row {
    std::string subject;
    std::string section_id;
    std::vector<std::optional<Check>> cells;
  };
  std::vector<Row> rows;

  [[nodiscard]] Table table() const;
};

/// Without rows unless there are sections that are about one method each.
Overview overview_of(const std::vector<SectionLayout>& sections);

/// "412 pass, 3 erratum"
std::string tally(const std::vector<Check>& checks);

/// A claim whose measurement the run left out, and which the trees do not decide.
bool is_unchecked_claim(const Check& check);
/// Failed or inconclusive.
bool is_unsettled(const Check& check);

}  // namespace driftless::detail
