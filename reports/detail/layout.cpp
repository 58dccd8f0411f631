#include <algorithm>
#include <functional>
#include <set>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/layout.hpp>
#include <driftless/reports/detail/printed_table.hpp>

namespace driftless::detail {
namespace {

/// A guide stands once in a panel, and the points that are left out have one entry in its key.
void add_curve(Plot& plot, const Curve& curve) {
  const auto same = std::ranges::find_if(plot.curves, [&](const Curve& other) {
    return other.label == curve.label && other.panel == curve.panel;
  });
  if (same != plot.curves.end() && curve.style == Curve::Style::left_out) {
    same->points.insert(same->points.end(), curve.points.begin(), curve.points.end());
  } else if (same == plot.curves.end() || curve.style != Curve::Style::guide) {
    plot.curves.push_back(curve);
  }
}

void absorb(SectionLayout& layout, const Findings& findings) {
  layout.checks.insert(layout.checks.end(), findings.checks.begin(), findings.checks.end());
  for (const Plot& plot : findings.plots) {
    const auto same = std::ranges::find(layout.plots, plot.id, &Plot::id);
    if (same == layout.plots.end()) {
      layout.exhibits.push_back({false, layout.plots.size()});
      layout.plots.push_back(plot);
      continue;
    }
    same->remarks.insert(same->remarks.end(), plot.remarks.begin(), plot.remarks.end());
    for (const Curve& curve : plot.curves) add_curve(*same, curve);
  }
  for (const Table& table : findings.tables) {
    const auto same = std::ranges::find(layout.tables, table.id, &Table::id);
    if (same == layout.tables.end()) {
      layout.exhibits.push_back({true, layout.tables.size()});
      layout.tables.push_back(table);
    } else if (same->printed) {
      set_beside(*same, table);
    } else {
      same->rows.insert(same->rows.end(), table.rows.begin(), table.rows.end());
    }
  }
}

/// Moves each remark, once, to the end of the caption.
void add_remarks(std::string& caption, std::vector<std::string>& remarks) {
  std::set<std::string> seen;
  for (const std::string& remark : std::exchange(remarks, {})) {
    if (seen.insert(remark).second) caption += (caption.empty() ? "" : " ") + remark;
  }
}

/// Gives out the stems of files, which are also the names of parts of the page.
class Stems {
 public:
  explicit Stems(const std::vector<SectionLayout>& layouts) {
    for (const SectionLayout& layout : layouts) {
      for (const Plot& plot : layout.plots) taken_.insert(lower_case(plot.name));
      for (const Table& table : layout.tables)
        taken_.insert(table.printed ? lower_case(table.printed->name) : "");
    }
  }

  std::string made_from(const std::string& text) {
    std::string id = file_stem(text);
    for (int number = 2; !taken_.insert(id).second; ++number)
      id = fmt::format("{}-{}", file_stem(text), number);
    return id;
  }

  /// `name`, if it was chosen and is fit for a file.
  std::string chosen(const char* folder, const std::string& name, const std::string& text) {
    return is_plain_stem(name) && files_.insert(folder + lower_case(name)).second ? name
                                                                                  : made_from(text);
  }

 private:
  std::set<std::string> taken_{"checks", "overview", "filter"};
  std::set<std::string> files_{"tables/checks", "tables/overview"};
};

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
  Stems stems(layouts);
  for (SectionLayout& layout : layouts) {
    const std::string& part = layout.section.part;
    layout.id =
        stems.made_from(part.substr(0, part.find_first_of(" ,")) + " " + layout.section.title);
    const std::string prefix = layout.id.substr(0, 50) + " ";
    // The heading of entries without a section gives its name to their files, whatever they are.
    if (layout.section.title == default_section_title && layout.checks.empty())
      layout.section.title = "Tables and figures";
    for (Plot& plot : layout.plots) {
      plot.id = stems.chosen("plots/", plot.name, prefix + plot.id);
      add_remarks(plot.caption, plot.remarks);
      std::ranges::stable_partition(plot.curves,
                                    [](const Curve& c) { return c.style != Curve::Style::guide; });
    }
    for (Table& table : layout.tables) {
      table.id =
          stems.chosen("tables/", table.printed ? table.printed->name : "", prefix + table.id);
      if (table.printed) add_remarks(table.printed->caption, table.printed->remarks);
      for (auto& row : table.rows) row.resize(table.columns.size());
    }
  }
  return layouts;
}

std::vector<std::string> paragraphs_of(std::string_view text) {
  std::vector<std::string> paragraphs;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find("\n\n"), text.size());
    if (end > 0) paragraphs.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 2, text.size()));
  }
  return paragraphs;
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
  static const std::vector<std::string> of_the_papers{
      "continuous-stage",  "cohen-hairer", "discrete-gradient", "norton-quispel",
      "linearly-implicit", "projection",   "multiplier",        "equations"};
  std::ranges::stable_sort(sorted, {}, [](const Row& row) {
    return std::pair(std::ranges::find(of_the_papers, row.family) - of_the_papers.begin(),
                     row.family);
  });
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
