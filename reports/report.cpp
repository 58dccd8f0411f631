#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/latex/latex.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>
#include <driftless/reports/detail/plots/svg.hpp>
#include <driftless/reports/detail/printed_table.hpp>
#include <driftless/reports/detail/report_folder.hpp>
#include <driftless/reports/detail/results/contents.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/verdicts/detail/reason.hpp>

namespace driftless {
namespace {

using namespace detail;
namespace fs = std::filesystem;

/// Empty unless the file is there and ends as it should.
std::string whole_file(const fs::path& path, std::string_view ending) {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) return "";
  std::string content = read_file(path, 16 * limits::file_bytes);
  return trimmed(content).ends_with(ending) ? content : "";
}

void add_sentence(std::string& text, const std::string& sentence) {
  text += (text.empty() ? "" : ". ") + sentence;
}

std::string draw_plots(Staging& staging, std::vector<SectionLayout>& sections,
                       std::map<std::string, std::string>& drawings, std::set<std::string>& pdfs) {
  const Pens pens = pens_for(sections);
  std::vector<std::string> ids;
  std::string warning;
  for (SectionLayout& layout : sections) {
    for (Plot& plot : layout.plots) {
      const bool has_values = std::ranges::any_of(plot.curves, [](const Curve& curve) {
        return !curve.method.empty() && !curve.points.empty();
      });
      plot = drawable(std::move(plot));
      if (plot.curves.empty() && has_values)
        add_sentence(warning,
                     "The figure " + plot.id +
                         " is left out, since a logarithmic axis can show none of its values");
      if (plot.curves.empty()) continue;
      staging.write("plots/" + plot.id + ".dat", plot_data(plot));
      staging.write("plots/" + plot.id + ".gp", plot_script(plot, pens));
      ids.push_back(plot.id);
    }
  }
  if (ids.empty()) return warning;
  const fs::path folder = staging.folder() / "plots";
  const DrawingFaults faults = run_gnuplot(folder, ids);
  for (const std::string& id : ids) {
    const std::string svg = whole_file(folder / (id + ".svg"), "</svg>");
    const std::string pdf = whole_file(folder / (id + ".pdf"), "%%EOF");
    // gnuplot does not notice a full disk.
    if ((svg.empty() && faults.svg.empty()) || (pdf.empty() && faults.pdf.empty()))
      throw InputError(fmt::format("the plot {} was not written in full; is the disk full?", id));
    if (!svg.empty()) staging.write("plots/" + id + ".svg", drawings[id] = cleaned_svg(svg));
    if (pdf.empty()) continue;
    staging.write("plots/" + id + ".pdf", pdf);
    pdfs.insert(id);
  }
  if (!faults.svg.empty()) {
    add_sentence(warning, "Plots are missing, because " + faults.svg);
  } else if (!faults.pdf.empty()) {
    add_sentence(warning, "The plots are not there as PDF, because " + faults.pdf);
  }
  return warning;
}

void write_table_files(Staging& staging, const Results& results,
                       const std::vector<SectionLayout>& sections) {
  const auto write = [&](const std::string& id, const auto& table_for) {
    staging.write("tables/" + id + ".csv", csv_table(for_programs(table_for(Audience::programs))));
    staging.write("tables/" + id + ".tex",
                  latex_table(with_plain_values(table_for(Audience::people))));
  };
  write("checks", [&](Audience audience) {
    return check_table(results.checks(), results.expected_label, true, audience);
  });
  if (!overview_of(sections, Audience::programs).rows.empty())
    write("overview", [&](Audience audience) { return overview_of(sections, audience).table(); });
  for (const SectionLayout& layout : sections) {
    if (!layout.checks.empty())
      write(layout.id, [&](Audience audience) {
        return check_table(layout.checks, results.expected_label, true, audience);
      });
    for (const Table& table : layout.tables) write(table.id, [&](Audience) { return table; });
  }
}

std::string printed_tables_text(const std::vector<SectionLayout>& sections) {
  std::string text;
  for (const SectionLayout& layout : sections) {
    for (const Table& table : layout.tables) {
      if (!table.printed) continue;
      text += one_line(table.title + (table.title.empty() ? "" : ". ") + table.printed->caption) +
              '\n' + text_table(for_plain_text(table)) + '\n';
    }
  }
  return text;
}

/// The lines that follow the table for one check.
std::string remarks_on(const Check& check, const std::string& expected_label) {
  std::string text;
  if (const std::string note = rounding_note(check); !note.empty() && !is_unsettled(check))
    text = one_line(note) + '\n';
  if (!is_unsettled(check) && !is_unchecked_claim(check) && !is_known_failure(check)) {
    for (const char* code :
         {reason::NoSeries::code, reason::NearMiss::code, reason::FewerDigits::code,
          reason::LimitedByStart::code, reason::LimitedByStarter::code}) {
      if (const Verdict::Remark* hint = find_remark(check, code))
        text += one_line(check.name + ": " + hint->text) + '\n';
    }
    return text;
  }
  text += one_line(fmt::format("{}: {}: {}", status_word(check), check.name,
                               contrast(check, expected_label))) +
          '\n';
  for (const std::string& cause : check.causes) text += "    " + one_line(cause) + '\n';
  return check.note.empty() ? text : text + "    " + one_line(check.note) + '\n';
}

}  // namespace

std::string detail::write_report(const Results& results, const fs::path& folder,
                                 const ReportOptions& options) {
  std::vector<SectionLayout> sections = lay_out(results);
  Staging staging(folder);
  std::map<std::string, std::string> drawings;
  std::set<std::string> pdfs;
  std::string warning = draw_plots(staging, sections, drawings, pdfs);
  write_table_files(staging, results, sections);
  staging.write(contents_name, contents_json(sections));
  staging.write("junit.xml", junit_report(results));
  staging.write("report.md", markdown_report(results, sections));
  staging.write(options.results_name, to_json(results));
  staging.write("index.html", html_report(results, sections, drawings, warning));
  // Authors edit this file, and many have one of their own by that name.
  if (staging.may_write("report.tex")) {
    staging.write("report.tex", latex_report(results, sections, pdfs));
  } else {
    add_sentence(warning, (folder / "report.tex").string() +
                              " is left as it is, since driftless did not write it as it is now");
  }
  for (const auto& [name, content] : options.files) staging.write(name, content);
  staging.commit();
  return warning;
}

std::string write_report(const Results& results, const fs::path& folder) {
  return detail::write_report(results, folder, {});
}

std::string summary_text(const Results& results) {
  const std::vector<SectionLayout> sections = lay_out(results);
  const Overview overview = overview_of(sections, Audience::people);
  const std::vector<Check> checks = results.checks();
  std::string text = printed_tables_text(sections);
  if (overview.rows.size() > 3) {
    text += text_table(overview.table()) + '\n';
  } else if (text.empty() && sections.size() <= 2 && !sections.empty() && overview.rows.empty() &&
             !sections.front().tables.empty()) {
    text = text_table(with_plain_values(sections.front().tables.front())) + '\n';
  } else if (!checks.empty()) {
    text += text_table(check_table(checks, results.expected_label, true, Audience::people)) + '\n';
  }
  for (const Check& check : checks) text += remarks_on(check, results.expected_label);
  return text + tally(checks) + '\n';
}

}  // namespace driftless
