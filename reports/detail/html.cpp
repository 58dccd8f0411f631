#include <algorithm>
#include <functional>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/page_assets.hpp>
#include <driftless/reports/detail/plots/svg.hpp>
#include <driftless/reports/detail/printed_table.hpp>
#include <driftless/verdicts/detail/reason.hpp>

namespace driftless::detail {
namespace {

/// From this many methods on, their table can be sorted and filtered.
constexpr std::size_t methods_to_sort = 3;
/// From this many on, the section of each is folded.
constexpr std::size_t methods_to_fold = 7;

constexpr const char* table_end = "</tbody></table></div>\n";

std::string paragraphs(std::string_view text) {
  std::string html;
  for (const std::string& paragraph : paragraphs_of(text))
    html += fmt::format("<p>{}</p>\n", xml_text(paragraph));
  return html;
}

std::string head_of(const std::vector<std::string>& columns, std::string_view attributes) {
  std::string html = fmt::format(R"(<div class="scroll"><table {}><thead><tr>)", attributes);
  for (const std::string& column : columns) html += fmt::format("<th>{}</th>", xml_text(column));
  return html + "</tr></thead><tbody>\n";
}

std::string plain_table(const Table& table, bool is_definition = false) {
  std::string html =
      head_of(table.columns, is_definition ? R"(class="definition")" : R"(class="plain")");
  const bool is_tableau = is_definition && table.id == "tableau";
  std::string label;
  for (std::vector<std::string> row : table.rows) {
    // The key stands only before the first of its equations.
    if (table.id == "equations" && std::exchange(label, row.front()) == row.front())
      row.front().clear();
    html += is_tableau && row.front().starts_with('b') ? R"(<tr class="weights">)" : "<tr>";
    for (const std::string& cell : row) html += fmt::format("<td>{}</td>", xml_text(cell));
    html += "</tr>\n";
  }
  return html + table_end;
}

std::string titled(const std::string& title, const std::string& caption) {
  return (title.empty()
              ? ""
              : "<strong>" + xml_text(title) + (title.ends_with('.') ? "" : ".") + "</strong> ") +
         xml_text(caption);
}

std::string printed_cell(const std::string& cell) {
  const std::optional<PrintedNumber> number = PrintedNumber::read(cell);
  if (!number) return "<td>" + xml_text(cell) + "</td>";
  const auto with_minus = [](const std::string& text) { return replaced(text, "-", "&minus;"); };
  return fmt::format(
      R"(<td{}>{}{}{}{}{}</td>)", number->exponent ? "" : R"( class="fixed")",
      number->is_negative ? "&minus;" : "", number->whole, number->decimals,
      number->exponent ? "&times;10<sup>" + with_minus(std::to_string(*number->exponent)) + "</sup>"
                       : "",
      number->is_marked ? rounding_mark : "");
}

std::string printed_table(const Table& table, const PrintedTable& printed) {
  std::string html =
      fmt::format(R"(<p class="caption">{}</p><div class="scroll"><table class="printed"><thead>)",
                  titled(table.title, printed.caption));
  if (!std::ranges::all_of(printed.groups, &std::string::empty)) {
    html += R"(<tr class="groups">)";
    for (const ColumnGroup& group : groups_of(printed))
      html += fmt::format(R"(<th colspan="{}">{}</th>)", group.count, xml_text(group.heading));
    html += "</tr>";
  }
  html += "<tr>";
  for (const std::string& column : table.columns)
    html += fmt::format("<th>{}</th>", xml_text(column));
  html += "</tr></thead><tbody>\n";
  for (const std::vector<std::string>& row : printed.rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += printed_cell(cell);
    html += "</tr>\n";
  }
  return html + table_end;
}

/// A line may end after each option of a method's name, and nowhere within a word.
std::string name_html(const std::string& name) {
  std::string html = "<span>";
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t end = std::min(name.find_first_of(":,", start), name.size() - 1) + 1;
    html += (start > 0 ? "</span><wbr><span>" : "") + xml_text(name.substr(start, end - start));
    start = end;
  }
  return html + "</span>";
}

std::string folded(const std::string& title, const std::string& html) {
  return fmt::format("<details><summary>{}</summary>{}</details>\n", xml_text(title), html);
}

/// Only a claim that was made can pass.
bool is_unclaimed(const Check& check) {
  return check.status == Status::not_applicable ||
         (check.status == Status::pass && check.expected.empty());
}

std::string class_of(const Check& check) {
  if (check.known) return is_known_failure(check) ? "erratum" : "fail";
  if (is_unclaimed(check)) return "unclaimed";
  // Green would read as if the method had the property.
  const bool denies = check.verdict && check.verdict->claimed == Level::not_every();
  return check.status == Status::pass && denies ? "denied" : to_string(check.status);
}

std::string mark_of(const Check& check) {
  if (check.status == Status::fail) return "&nbsp;&#10007;";
  return check.status == Status::pass && !is_unclaimed(check) ? "&nbsp;&#10003;" : "";
}

std::string note_html(const Check& check) {
  std::string html;
  for (const std::string& cause : check.causes)
    html += fmt::format(R"(<div class="cause">{}</div>)", xml_text(cause));
  std::string note = xml_text(note_of(check));
  for (const std::string& tree : check.trees) note += tree_drawing(tree);
  if (note.empty()) return html;
  const bool is_aside = !is_unsettled(check) && check.status != Status::erratum &&
                        !(check.exact + check.measured).empty() &&
                        find_remark(check, reason::NearMiss::code) == nullptr;
  return html + (is_aside ? folded(check.trees.empty() ? "why" : "why no higher", note)
                          : "<div>" + note + "</div>");
}

std::string checks_table(const std::vector<Check>& checks, const std::string& label,
                         const std::string& title) {
  const bool one_subject =
      std::ranges::all_of(checks, [&](const Check& c) { return c.subject == title; });
  Table table = check_table(checks, label, !one_subject, Audience::people);
  const bool has_answer = has_two_routes(checks);
  if (has_answer) table.columns.insert(table.columns.begin() + 1, "answer");
  std::string html = head_of(table.columns, R"(class="checks")");
  for (std::size_t i = 0; i < checks.size(); ++i) {
    const Check& check = checks[i];
    html += "<tr>";
    for (std::size_t j = 0; j + 1 < table.rows[i].size(); ++j) {
      html += fmt::format("<td>{}</td>", xml_text(table.rows[i][j]));
      if (j == 0 && has_answer)
        html += fmt::format("<td><strong>{}</strong></td>", xml_text(answer_of(check)));
    }
    const bool only_agrees = check.status == Status::pass && is_unclaimed(check);
    html += fmt::format(R"(<td class="{}">{}{}</td></tr>)", class_of(check),
                        only_agrees ? "routes agree" : status_word(check), mark_of(check));
    if (const std::string note = note_html(check); !note.empty())
      html += fmt::format(R"(<tr class="note"><td colspan="{}">{}</td></tr>)", table.columns.size(),
                          note);
    html += '\n';
  }
  html += table_end;
  for (const Check& check : checks) {
    if (const std::string note = rounding_note(check); !note.empty() && one_subject)
      html += fmt::format("<p class=\"note\">{}</p>\n", xml_text(note));
  }
  return html;
}

std::string overview_cell(const std::vector<Check>& checks, bool names_them) {
  std::vector<std::string> parts;
  for (const Check& check : checks) {
    const bool shows_claim = !check.expected.empty() && is_unsettled(check);
    parts.push_back(fmt::format(
        R"(<span class="{}">{}{}</span>{})", class_of(check),
        xml_text(overview_value(check, names_them)), mark_of(check),
        shows_claim ? fmt::format(" <small>claimed&nbsp;{}</small>", xml_text(check.expected))
                    : ""));
  }
  if (checks.empty() || names_them) return "<td>" + joined(parts, "<br>") + "</td>";
  const Check& first = checks.front();
  const std::string key = first.level ? std::to_string(*first.level)
                                      : first.obtained.substr(0, first.obtained.find(','));
  return fmt::format(R"(<td data-key="{}">{}</td>)", xml_text(key), joined(parts, "<br>"));
}

std::string overview_table(const Overview& overview) {
  std::vector<std::string> columns{"method"};
  columns.insert(columns.end(), overview.properties.begin(), overview.properties.end());
  std::string html =
      "<h2>Overview</h2>\n<p>A tick marks a claim that is right, be it yes or no. Nothing was "
      "claimed of the grey "
      "values.</p>\n" +
      head_of(columns, R"(id="overview")");
  std::string family;
  for (const Overview::Row& row : overview.by_family()) {
    if (row.family != family)
      html += fmt::format(R"(<tr class="family" data-family="{0}"><th colspan="{1}">{0}</th></tr>)",
                          xml_text(family = row.family), columns.size());
    html +=
        fmt::format(R"(<tr data-family="{0}" data-section="{1}"><td><a href="#{1}">{2}</a></td>)",
                    xml_text(row.family), row.section_id, name_html(row.subject));
    for (std::size_t j = 0; j < row.cells.size(); ++j)
      html += overview_cell(row.cells[j], overview.properties[j] == Overview::other);
    html += "</tr>\n";
  }
  return html + table_end;
}

std::string contents(const std::vector<SectionLayout>& sections) {
  std::string html = "<nav><ul>";
  std::string part;
  for (const SectionLayout& layout : sections) {
    if (layout.section.part != part) {
      part = layout.section.part;
      html += fmt::format("</ul><p><strong>{}</strong></p><ul>", xml_text(part));
    }
    html += fmt::format("<li><a href=\"#{}\">{}</a> <small>{}</small></li>\n", layout.id,
                        xml_text(layout.section.title),
                        layout.checks.empty() ? "" : tally(layout.checks));
  }
  return html + "</ul></nav>\n";
}

std::string definition_html(const Section& section) {
  // A longer one would push the verdicts off the screen.
  constexpr std::size_t longest_shown = 12;
  std::string html;
  std::size_t rows = 0;
  for (const Table& table : section.definition) {
    if (!table.title.empty())
      html += fmt::format("<p><strong>{}</strong></p>", xml_text(table.title));
    html += plain_table(table, true);
    rows += table.rows.size();
  }
  if (rows == 0) return "";
  if (section.family.empty()) return folded("The methods", html);
  return rows > longest_shown ? folded("The method", html) : html;
}

std::string section_html(const SectionLayout& layout, const Results& results,
                         const std::map<std::string, std::string>& drawings,
                         InlineDrawings& compactor) {
  std::string html = paragraphs(layout.section.text) + definition_html(layout.section);
  const auto is_detail = [](const Table& table) {
    return !table.printed && (table.columns.empty() || table.columns.front() == "h");
  };
  for (const Table& table : layout.tables) {
    if (table.printed) {
      html += printed_table(table, *table.printed);
    } else if (!is_detail(table)) {
      html += fmt::format("<p><strong>{}</strong></p>{}", xml_text(table.title),
                          plain_table(with_plain_values(table)));
    }
  }
  if (!layout.checks.empty())
    html += checks_table(layout.checks, results.expected_label, layout.section.title);
  html += fmt::format(R"(<div class="plots{}">)", layout.plots.size() == 3 ? " three" : "");
  for (const Plot& plot : layout.plots) {
    const auto drawing = drawings.find(plot.id);
    if (drawing == drawings.end()) continue;
    html += fmt::format("<figure{}>{}<figcaption>{}</figcaption></figure>\n",
                        plot.appearance.width ? fmt::format(R"( style="--width:{:.0f}px")",
                                                            44 * *plot.appearance.width)
                                              : "",
                        compactor.compact(drawing->second), titled(plot.title, plot.caption));
  }
  html += "</div>\n";
  for (const Table& table : layout.tables) {
    if (is_detail(table)) html += folded(table.title, plain_table(table));
  }
  return html;
}

}  // namespace

std::string html_report(const Results& results, const std::vector<SectionLayout>& sections,
                        const std::map<std::string, std::string>& drawings,
                        const std::string& missing) {
  std::vector<Check> checks = results.checks();
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
      "<title>{0}</title><style>{1}</style></head><body>\n<h1>{0}</h1>\n",
      xml_text(results.title), page_style);
  if (!checks.empty())
    html += fmt::format("<p class=\"verdict {}\">{}</p>\n", results.passed() ? "pass" : "fail",
                        tally(checks));
  html += paragraphs(results.description);
  if (results.shard_count > 1)
    html +=
        fmt::format("<p>This is only shard {} of {}.</p>\n", results.shard, results.shard_count);
  if (!missing.empty())
    html += fmt::format("<p class=\"inconclusive\">{}</p>\n", xml_text(missing));
  std::erase_if(checks, std::not_fn(is_unsettled));
  if (!checks.empty())
    html += "<h2>What did not pass</h2>\n" + checks_table(checks, results.expected_label, "");
  const Overview overview = overview_of(sections, Audience::people);
  if (overview.rows.size() > 1) html += overview_table(overview);
  if (sections.size() > overview.rows.size() + 2) html += contents(sections);

  const bool folds = overview.rows.size() >= methods_to_fold;
  if (folds) html += "<h2>Each method</h2>\n";
  InlineDrawings compactor;
  std::string part;
  for (const SectionLayout& layout : sections) {
    if (layout.section.part != part && !layout.section.part.empty())
      html += fmt::format("<h2>{}</h2>\n", xml_text(layout.section.part));
    part = layout.section.part;
    const std::string title = xml_text(layout.section.title);
    const std::string body = section_html(layout, results, drawings, compactor);
    html += folds && !layout.section.family.empty()
                ? fmt::format(
                      "<details class=\"method\"><summary>{} <small>{}</small></summary><div "
                      "id=\"{}\">{}</div></details>\n",
                      title, tally(layout.checks), layout.id, body)
                : fmt::format("<h3 id=\"{}\">{}</h3>\n{}", layout.id, title, body);
  }
  std::vector<std::string> settings{"driftless " + results.version};
  for (const auto& [key, value] : results.settings)
    settings.push_back(fmt::format("{}: {}", key, value));
  html +=
      fmt::format("{}<footer>{}</footer>\n", compactor.markers(), xml_text(joined(settings, "; ")));
  if (overview.rows.size() >= methods_to_sort)
    html += fmt::format("<script>{}</script>\n", page_script);
  return html + "</body></html>\n";
}

}  // namespace driftless::detail
