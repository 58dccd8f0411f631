#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>

namespace driftless::detail {
namespace {

std::string line_of(std::vector<std::string> cells, std::string (*escape)(std::string_view),
                    std::string_view separator) {
  for (std::string& cell : cells) cell = escape(cell);
  return joined(cells, separator);
}

std::string markdown_table(const Table& table, std::size_t most_rows) {
  std::string text = fmt::format("| {} |\n|", line_of(table.columns, markdown_text, " | "));
  for (std::size_t i = 0; i < table.columns.size(); ++i) text += "---|";
  for (std::size_t i = 0; i < std::min(table.rows.size(), most_rows); ++i) {
    text += fmt::format("\n| {} |", line_of(table.rows[i], markdown_text, " | "));
  }
  if (table.rows.size() > most_rows)
    text += fmt::format("\n\nand {} more in index.html.", table.rows.size() - most_rows);
  return text + "\n\n";
}

std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; }));
}

}  // namespace

std::string csv_table(const Table& table) {
  std::string text = line_of(table.columns, csv_field, ",") + "\n";
  for (const auto& row : table.rows) text += line_of(row, csv_field, ",") + "\n";
  return text;
}

std::string text_table(const Table& table) {
  constexpr std::size_t widest = 72;
  std::vector<std::vector<std::string>> rows = table.rows;
  rows.insert(rows.begin(), table.columns);
  std::vector<std::size_t> widths(table.columns.size());
  for (auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      row[j] = one_line(row[j]);
      if (width_of(row[j]) <= widest) widths[j] = std::max(widths[j], width_of(row[j]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      text += row[j];
      if (j + 1 < row.size())
        text.append(widths[j] + 2 - std::min(widths[j], width_of(row[j])), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string junit_report(const Results& results) {
  std::vector<Check> checks = results.checks();
  if (checks.empty()) {
    // Jenkins fails a build whose report has no test case.
    Check& only = checks.emplace_back();
    only.subject = results.title;
    only.name = "every job has finished";
    only.status = Status::pass;
  }
  const std::string counts = fmt::format(
      R"(name="{}" tests="{}" failures="{}" errors="0" skipped="{}")", xml_text(results.title),
      checks.size(), std::ranges::count_if(checks, is_unsettled),
      std::ranges::count(checks, Status::not_applicable, &Check::status) +
          std::ranges::count_if(checks, is_known_failure));
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n<testsuite {0}>\n", counts);
  for (const Check& check : checks) {
    const std::string message = xml_text(contrast(check, results.expected_label));
    text += fmt::format(R"(<testcase classname="{}" name="{}">)", xml_text(check.subject),
                        xml_text(check.name));
    if (is_unsettled(check)) {
      // GitLab shows the body only.
      std::string body = message;
      for (const std::string& cause : check.causes) body += "\n" + xml_text(cause);
      text += fmt::format(R"(<failure type="{}" message="{}">{}{}{}</failure>)",
                          to_string(check.status), message, body, check.note.empty() ? "" : "\n",
                          xml_text(check.note));
    } else if (is_known_failure(check)) {
      text += fmt::format(R"(<skipped message="known failure: {}"/>)", message);
    } else if (check.status == Status::not_applicable) {
      text += fmt::format(R"(<skipped message="{}"/>)", message);
    } else if (check.status == Status::erratum) {
      text +=
          fmt::format("<system-out>erratum: {}. {}</system-out>", message, xml_text(check.note));
    }
    text += "</testcase>\n";
  }
  return text + "</testsuite>\n</testsuites>\n";
}

std::string markdown_report(const Results& results, const std::vector<SectionLayout>& sections) {
  // A comment on a pull request holds 65,536 characters.
  constexpr std::size_t most_rows = 150;
  const std::vector<Check> checks = results.checks();
  std::string text = fmt::format("## {}\n\n**{}**: {}.\n\n", markdown_text(results.title),
                                 results.passed() ? "Passed" : "Failed", tally(checks));
  Table attention{"", "", {"check", results.expected_label, "obtained", "status", "note"}, {}};
  for (const Check& check : checks) {
    if (!is_unsettled(check)) continue;
    std::vector<std::string> notes = check.causes;
    notes.push_back(check.note);
    attention.rows.push_back(
        {check.name, check.expected, answer_of(check), status_word(check), joined(notes, ". ")});
  }
  if (!attention.rows.empty()) text += markdown_table(attention, most_rows / 3);
  const Overview overview = overview_of(sections, Audience::people);
  text += "<details><summary>All results</summary>\n\n";
  text += markdown_table(overview.rows.empty()
                             ? check_table(checks, results.expected_label, true, Audience::people)
                             : overview.table(),
                         most_rows);
  return text + fmt::format("</details>\n\ndriftless {}\n", markdown_text(results.version));
}

}  // namespace driftless::detail
