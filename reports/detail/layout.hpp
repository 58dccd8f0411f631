#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/reports/detail/wording.hpp>
#include <driftless/reports/results.hpp>

namespace driftless::detail {

inline constexpr const char* default_section_title = "Checks";

/// A table or a plot of a section, by its place in that list.
struct Exhibit {
  bool is_table = false;
  std::size_t number = 0;
};

/// A section with what its jobs found. Every `id` is a unique file name without its ending.
struct SectionLayout {
  Section section;
  std::string id;
  std::vector<Check> checks;
  std::vector<Plot> plots;
  std::vector<Table> tables;
  /// In the order of the jobs.
  std::vector<Exhibit> exhibits;
};

/// The parts of a text between its empty lines.
std::vector<std::string> paragraphs_of(std::string_view text);

/// The sections that have anything to show.
std::vector<SectionLayout> lay_out(const Results& results);

/// Whether the checks put claims beside exact and measured verdicts.
bool has_two_routes(const std::vector<Check>& checks);

/// Programs get the words of results.json.
enum class Audience : std::uint8_t { people, programs };

Table check_table(const std::vector<Check>& checks, const std::string& expected_label,
                  bool with_subject, Audience audience);

/// The checks of methods as a grid: a row for each method and a column for each property.
struct Overview {
  /// People get the properties that few methods have in one column of this name.
  static constexpr const char* other = "other";
  Audience audience;
  std::vector<std::string> properties = {};
  struct Row {
    std::string subject;
    std::string family;
    std::string section_id;
    std::vector<std::vector<Check>> cells;
  };
  std::vector<Row> rows = {};

  /// The families of the five papers come first, and the others follow by the alphabet.
  [[nodiscard]] std::vector<Row> by_family() const;
  [[nodiscard]] Table table() const;
};

/// Without rows unless there are sections that are about one method each.
Overview overview_of(const std::vector<SectionLayout>& sections, Audience audience);
/// What a cell says of a check, for people.
std::string overview_value(const Check& check, bool with_property);

}  // namespace driftless::detail
