#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>

namespace driftless::detail {
namespace {

constexpr std::string_view style = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:1240px;margin:2em auto;padding:0 1.2em}
h1{font-size:1.7em;margin-bottom:.2em}h2{font-size:1.4em;margin-top:2.2em}
h3{font-size:1.15em;margin:2em 0 .3em;padding-top:.8em;border-top:1px solid #d5d9de}
h1,h3,td{overflow-wrap:break-word}p{max-width:54em;margin:.5em 0}a{color:#0b5cad;text-decoration:none}
.scroll{overflow-x:auto}table{border-collapse:collapse;margin:.7em 0;font-size:.92em;font-variant-numeric:tabular-nums}
th,td{text-align:left;padding:.25em .7em;vertical-align:top}thead th{border-bottom:1.5px solid #1b1f24}
tbody tr{border-top:1px solid #e7e9ec}tbody tr.note{border:0}tr.note td{padding:0 .7em .4em 1.8em}
.checks{width:100%}.checks td:last-child{white-space:nowrap}tr.note td:last-child{white-space:normal}
small,.note,figcaption,footer,.not-applicable{color:#57606a}.note,figcaption,footer{font-size:.92em}
.pass{color:#00694d}.fail{color:#a33500;background:#fde9df;font-weight:600}
.inconclusive{color:#6b5000;background:#fdf5cf;font-weight:600}.erratum{color:#0b5cad;background:#e4f0fb;font-weight:600}
.verdict{font-size:1.1em;padding:.4em .8em;display:inline-block;border:1px solid;border-radius:4px}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,var(--plot)),1fr));gap:.5em 1.2em;--plot:480px}
.plots.three{--plot:360px}figure{margin:.5em 0;break-inside:avoid}figure svg{width:100%;height:auto}
.tree{vertical-align:middle;margin:0 .5em;stroke:#1b1f24}.tree .white{fill:#fff}.tree .black{fill:#1b1f24}
summary{cursor:pointer;color:#57606a}nav ul{columns:22em;margin:.2em 0}footer{margin:3em 0 1em}
)";

std::string paragraphs(std::string_view text) {
  std::string html;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find("\n\n"), text.size());
    if (end > 0) html += fmt::format("<p>{}</p>\n", xml_text(text.substr(0, end)));
    text.remove_prefix(std::min(end + 2, text.size()));
  }
  return html;
}

std::string head_of(const std::vector<std::string>& columns, std::string_view kind = "plain") {
  std::string html = fmt::format(R"(<div class="scroll"><table class="{}"><thead><tr>)", kind);
  for (const std::string& column : columns) html += fmt::format("<th>{}</th>", xml_text(column));
  return html + "</tr></thead><tbody>\n";
}

constexpr const char* table_end = "</tbody></table></div>\n";

std::string plain_table(const Table& table) {
  std::string html = head_of(table.columns);
  for (const auto& row : table.rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += fmt::format("<td>{}</td>", xml_text(cell));
    html += "</tr>\n";
  }
  return html + table_end;
}

std::string checks_table(const std::vector<Check>& checks, const std::string& label,
                         const std::string& title) {
  const bool one_subject =
      std::ranges::all_of(checks, [&](const Check& c) { return c.subject == title; });
  const Table table = check_table(checks, label, !one_subject);
  std::string html = head_of(table.columns, "checks");
  for (std::size_t i = 0; i < checks.size(); ++i) {
    const Check& check = checks[i];
    html += "<tr>";
    for (std::size_t j = 0; j + 1 < table.columns.size(); ++j)
      html += fmt::format("<td>{}</td>", xml_text(table.rows[i][j]));
    html += fmt::format(R"(<td class="{0}">{0}</td></tr>)", to_string(check.status));
    std::string note = xml_text(check.note);
    for (const std::string& tree : check.trees) note += tree_drawing(tree);
    if (!note.empty())
      html += fmt::format(R"(<tr class="note"><td colspan="{}">{}</td></tr>)", table.columns.size(),
                          note);
    html += '\n';
  }
  return html + table_end;
}

std::string overview_table(const Overview& overview) {
  std::vector<std::string> columns{"method"};
  columns.insert(columns.end(), overview.properties.begin(), overview.properties.end());
  std::string html =
      "<h2>Claimed against measured</h2>\n<p>A tick marks a value that agrees with the claim and "
      "with the exact verdict, where there is one. Grey values had nothing to be compared "
      "with.</p>\n" +
      head_of(columns);
  for (const Overview::Row& row : overview.rows) {
    html +=
        fmt::format(R"(<tr><td><a href="#{}">{}</a></td>)", row.section_id, xml_text(row.subject));
    for (const std::optional<Check>& cell : row.cells) {
      if (!cell) {
        html += "<td></td>";
        continue;
      }
      const bool show_claim =
          !cell->expected.empty() && (is_unsettled(*cell) || cell->property == "order");
      html += fmt::format(
          R"(<td class="{}">{}{}{}</td>)", to_string(cell->status), xml_text(cell->obtained),
          cell->status == Status::pass ? "&nbsp;&#10003;"
                                       : (cell->status == Status::fail ? "&nbsp;&#10007;" : ""),
          show_claim ? fmt::format(" <small>claimed&nbsp;{}</small>", xml_text(cell->expected))
                     : "");
    }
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

std::string section_html(const SectionLayout& layout, const Results& results,
                         const std::map<std::string, std::string>& drawings) {
  std::string html =
      fmt::format("<h3 id=\"{}\">{}</h3>\n", layout.id, xml_text(layout.section.title));
  html += paragraphs(layout.section.text);
  const auto is_detail = [](const Table& table) {
    return table.columns.empty() || table.columns.front() == "h";
  };
  for (const Table& table : layout.tables) {
    if (!is_detail(table))
      html +=
          fmt::format("<p><strong>{}</strong></p>{}", xml_text(table.title), plain_table(table));
  }
  if (!layout.checks.empty())
    html += checks_table(layout.checks, results.expected_label, layout.section.title);
  html += fmt::format(R"(<div class="plots{}">)", layout.plots.size() == 3 ? " three" : "");
  for (const Plot& plot : layout.plots) {
    const auto drawing = drawings.find(plot.id);
    if (drawing == drawings.end()) continue;
    html += fmt::format("<figure>{}<figcaption><strong>{}.</strong> {}</figcaption></figure>\n",
                        drawing->second, xml_text(plot.title), xml_text(plot.caption));
  }
  html += "</div>\n";
  for (const Table& table : layout.tables) {
    if (is_detail(table))
      html += fmt::format("<details><summary>{}</summary>{}</details>\n", xml_text(table.title),
                          plain_table(table));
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
      "<title>{0}</title><style>{1}</style></head><body>\n<h1>{0}</h1>\n"
      "<p class=\"verdict {2}\">{3}</p>\n",
      xml_text(results.title), style, results.passed() ? "pass" : "fail", tally(checks));
  html += paragraphs(results.description);
  if (results.shard_count > 1)
    html +=
        fmt::format("<p>This is only shard {} of {}.</p>\n", results.shard, results.shard_count);
  if (!missing.empty())
    html += fmt::format("<p class=\"inconclusive\">{}</p>\n", xml_text(missing));
  std::erase_if(checks, std::not_fn(is_unsettled));
  if (!checks.empty())
    html += "<h2>What did not pass</h2>\n" + checks_table(checks, results.expected_label, "");
  const Overview overview = overview_of(sections);
  if (!overview.rows.empty()) html += overview_table(overview);
  if (sections.size() > overview.rows.size() + 2) html += contents(sections);
  std::string part;
  for (const SectionLayout& layout : sections) {
    if (layout.section.part != part && !layout.section.part.empty()) {
      html += fmt::format("<h2>{}</h2>\n", xml_text(layout.section.part));
    }
    part = layout.section.part;
    html += section_html(layout, results, drawings);
  }
  std::vector<std::string> settings{"driftless " + results.version};
  for (const auto& [key, value] : results.settings)
    settings.push_back(fmt::format("{}: {}", key, value));
  return html +
         fmt::format("<footer>{}</footer>\n</body></html>\n", xml_text(joined(settings, "; ")));
}

}  // namespace driftless::detail
