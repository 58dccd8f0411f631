#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/layout.hpp>

namespace driftless::detail {
namespace {

void absorb(SectionLayout& layout, const Findings& findings) {
  layout.checks.insert(layout.checks.end(), findings.checks.begin(), findings.checks.end());
  for (const Plot& plot : findings.plots) {
    const auto same = std::ranges::find(layout.plots, plot.id, &Plot::id);
    if (same == layout.plots.end()) {
      layout.plots.push_back(plot);
      continue;
    }
    for (const Curve& curve : plot.curves) {
      const bool repeated = curve.style == Curve::Style::guide &&
                            std::ranges::count(same->curves, curve.label, &Curve::label) > 0;
      if (!repeated) same->curves.push_back(curve);
    }
  }
  for (const Table& table : findings.tables) {
    const auto same = std::ranges::find(layout.tables, table.id, &Table::id);
    if (same == layout.tables.end()) {
      layout.tables.push_back(table);
    } else {
      same->rows.insert(same->rows.end(), table.rows.begin(), table.rows.end());
    }
  }
}

/// The overview has one column for the kinds of conservation.
std::string column_of(const Check& check) {
  return check.property.starts_with("conserves ") ? "conserves" : check.property;
}

}  // namespace

std::vector<SectionLayout> lay_out(const Results& results) {
  std::vector<SectionLayout> layouts(results.sections.size());
  for (std::size_t i = 0; i < layouts.size(); ++i) layouts[i].section = results.sections[i];
  for (const FinishedJob& job : results.jobs) absorb(layouts.at(job.section), job.findings);
  std::erase_if(layouts, [&](const SectionLayout& layout) {
    const bool empty = layout.checks.empty() && layout.plots.empty() && layout.tables.empty();
    return empty && (results.shard_count > 1 || layout.section.text.empty());
  });
  std::set<std::string> taken{"checks", "overview"};
  const auto unique = [&](const std::string& text) {
    std::string id = file_stem(text);
    for (int number = 2; !taken.insert(id).second; ++number)
      id = fmt::format("{}-{}", file_stem(text), number);
    return id;
  };
  for (SectionLayout& layout : layouts) {
    const std::string& part = layout.section.part;
    layout.id = unique(part.substr(0, part.find_first_of(" ,")) + " " + layout.section.title);
    const std::string prefix = layout.id.substr(0, 50) + " ";
    for (Plot& plot : layout.plots) {
      plot.id = unique(prefix + plot.id);
      std::ranges::stable_partition(plot.curves,
                                    [](const Curve& c) { return c.style != Curve::Style::guide; });
    }
    for (Table& table : layout.tables) {
      table.id = unique(prefix + table.id);
      for (auto& row : table.rows) row.resize(table.columns.size());
    }
  }
  return layouts;
}

bool has_two_routes(const std::vector<Check>& checks) {
  return std::ranges::any_of(
      checks, [](const Check& c) { return !c.exact.empty() || !c.measured.empty(); });
}

Table check_table(const std::vector<Check>& checks, const std::string& expected_label,
                  bool with_subject) {
  const bool two_routes = has_two_routes(checks);
  Table table{"checks", "Checks", {with_subject ? "check" : "property", expected_label}, {}};
  if (two_routes) table.columns.emplace_back("exact");
  table.columns.emplace_back(two_routes ? "measured" : "computed");
  table.columns.emplace_back("status");
  for (const Check& check : checks) {
    std::vector<std::string>& row = table.rows.emplace_back();
    row = {with_subject ? check.name : check.property, check.expected};
    if (two_routes) row.push_back(check.exact);
    row.push_back(check.exact.empty() && check.measured.empty() ? check.obtained : check.measured);
    if (row.back().empty() && is_unchecked_claim(check)) row.back() = "not measured";
    if (check.digits_given && check.level && !check.measured.empty())
      row.back() += " to the digits given";
    row.push_back(is_unchecked_claim(check) ? "not checked" : to_string(check.status));
  }
  return table;
}

Overview overview_of(const std::vector<SectionLayout>& sections) {
  Overview overview;
  for (const SectionLayout& layout : sections) {
    const auto about_title = [&](const Check& check) {
      return check.subject == layout.section.title;
    };
    if (!has_two_routes(layout.checks) || !std::ranges::all_of(layout.checks, about_title))
      continue;
    Overview::Row& row =
        overview.rows.emplace_back(Overview::Row{layout.section.title, layout.id, {}});
    for (const Check& check : layout.checks) {
      const auto column = static_cast<std::size_t>(
          std::ranges::find(overview.properties, column_of(check)) - overview.properties.begin());
      if (column == overview.properties.size()) overview.properties.push_back(column_of(check));
      row.cells.resize(overview.properties.size());
      std::optional<Check>& cell = row.cells[column];
      if (cell && is_unsettled(*cell)) continue;
      cell = check;
      if (column_of(check) != check.property && check.level == Check::unbounded) {
        const std::string what = check.property.substr(column_of(check).size() + 1);
        cell->obtained =
            what + check.obtained.substr(std::min(check.obtained.find(' '), check.obtained.size()));
      }
    }
  }
  for (Overview::Row& row : overview.rows) row.cells.resize(overview.properties.size());
  return overview;
}

Table Overview::table() const {
  Table result{"overview", "Overview", {"method"}, {}};
  result.columns.insert(result.columns.end(), properties.begin(), properties.end());
  result.columns.emplace_back("status");
  for (const Row& row : rows) {
    std::vector<std::string>& cells = result.rows.emplace_back(1, row.subject);
    Status status = Status::pass;
    for (const std::optional<Check>& cell : row.cells) {
      cells.push_back(cell ? cell->obtained : "");
      if (!cell || !is_unsettled(*cell)) continue;
      if (!cell->expected.empty()) cells.back() += " (claimed: " + cell->expected + ")";
      if (status != Status::fail) status = cell->status;
    }
    cells.push_back(to_string(status));
  }
  return result;
}

std::string tally(const std::vector<Check>& checks) {
  std::vector<std::string> parts;
  for (const Status status : {Status::pass, Status::erratum, Status::fail, Status::inconclusive,
                              Status::not_applicable}) {
    const auto count = std::ranges::count_if(checks, [&](const Check& check) {
      return check.status == status && !is_unchecked_claim(check);
    });
    if (count > 0) parts.push_back(fmt::format("{} {}", count, to_string(status)));
  }
  if (const auto count = std::ranges::count_if(checks, is_unchecked_claim); count > 0)
    parts.push_back(fmt::format("{} {} not checked", count, count == 1 ? "claim" : "claims"));
  return parts.empty() ? "no checks" : joined(parts);
}

bool is_unchecked_claim(const Check& check) {
  return check.status == Status::not_applicable && !check.expected.empty() &&
         (check.obtained == "not measured" || !check.exact.empty());
}

bool is_unsettled(const Check& check) {
  return check.status == Status::fail || check.status == Status::inconclusive;
}

}  // namespace driftless::detail
