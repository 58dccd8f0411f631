#include <algorithm>
#include <functional>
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
std::string column_of(const Check& check, Audience audience) {
  static const std::set<std::string> common{"order", "symmetric", "symplectic",
                                            "conjugate-symplectic order", "drift"};
  if (check.property.starts_with("conserves ")) return "conserves";
  return audience == Audience::programs || common.contains(check.property) ? check.property
                                                                           : Overview::other;
}

/// Where it holds, that column says what is conserved.
std::string naming_the_conserved(const Check& check, const std::string& value) {
  if (!check.property.starts_with("conserves ") || check.level != Check::unbounded) return value;
  return check.property.substr(check.property.find(' ') + 1) +
         value.substr(std::min(value.find(' '), value.size()));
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
  // These are names of files, or of parts of the page.
  std::set<std::string> taken{"checks", "overview", "filter"};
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
                  bool with_subject, Audience audience) {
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
    if (!check.measured.empty()) row.back() += digits_words(check);
    row.push_back(audience == Audience::people || is_unchecked_claim(check)
                      ? status_word(check)
                      : to_string(check.status));
  }
  return audience == Audience::people ? with_plain_values(std::move(table)) : table;
}

Overview overview_of(const std::vector<SectionLayout>& sections, Audience audience) {
  Overview overview{audience};
  std::vector<const SectionLayout*> methods;
  for (const SectionLayout& layout : sections) {
    const auto about_title = [&](const Check& check) {
      return check.subject == layout.section.title;
    };
    if (!has_two_routes(layout.checks) || !std::ranges::all_of(layout.checks, about_title))
      continue;
    methods.push_back(&layout);
    for (const Check& check : layout.checks) {
      if (std::ranges::count(overview.properties, column_of(check, audience)) == 0)
        overview.properties.push_back(column_of(check, audience));
    }
  }
  std::ranges::stable_partition(
      overview.properties, [](const std::string& property) { return property != Overview::other; });
  for (const SectionLayout* layout : methods) {
    Overview::Row& row = overview.rows.emplace_back(
        Overview::Row{layout->section.title, layout->section.family, layout->id, {}});
    row.cells.resize(overview.properties.size());
    for (const Check& check : layout->checks) {
      const std::string column = column_of(check, audience);
      std::vector<Check>& cell =
          row.cells[std::ranges::find(overview.properties, column) - overview.properties.begin()];
      if (column != Overview::other) std::erase_if(cell, std::not_fn(is_unsettled));
      if (column == Overview::other || cell.empty()) cell.push_back(check);
    }
  }
  return overview;
}

std::string overview_value(const Check& check, bool with_property) {
  if (!with_property) return naming_the_conserved(check, answer_of(check));
  const std::string property =
      replaced(replaced(check.property, " kinetic energy", " T"), " problems", "");
  return property + ": " + answer_of(check);
}

std::vector<Overview::Row> Overview::by_family() const {
  std::vector<Row> sorted = rows;
  std::ranges::stable_sort(sorted, {}, &Row::family);
  return sorted;
}

Table Overview::table() const {
  Table result{"overview", "Overview", {"method"}, {}};
  // A table of text has no room for the rare properties, unless one of them needs a look.
  const auto needs_a_look = [](const Row& row) {
    return std::ranges::any_of(row.cells.back(), is_unsettled);
  };
  const std::size_t shown =
      properties.size() -
      (!properties.empty() && properties.back() == other && std::ranges::none_of(rows, needs_a_look)
           ? 1
           : 0);
  result.columns.insert(result.columns.end(), properties.begin(),
                        properties.begin() + static_cast<long>(shown));
  result.columns.emplace_back("status");
  for (const Row& row : rows) {
    std::vector<std::string>& cells = result.rows.emplace_back(1, row.subject);
    Status status = Status::pass;
    for (std::size_t j = 0; j < shown; ++j) {
      std::vector<std::string> values;
      for (const Check& check : row.cells[j]) {
        if (properties[j] == other && !is_unsettled(check)) continue;
        values.push_back(audience == Audience::people
                             ? overview_value(check, properties[j] == other)
                             : naming_the_conserved(check, check.obtained));
        if (!is_unsettled(check)) continue;
        if (!check.expected.empty()) values.back() += " (claimed: " + check.expected + ")";
        if (status != Status::fail) status = check.known ? Status::fail : check.status;
      }
      cells.push_back(joined(values, "; "));
    }
    cells.push_back(to_string(status));
  }
  return result;
}

}  // namespace driftless::detail
