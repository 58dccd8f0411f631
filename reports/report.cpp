#include <algorithm>

#include <fmt/format.h>
#include <unistd.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/gnuplot.hpp>
#include <driftless/reports/report.hpp>

namespace driftless {
namespace {

using namespace detail;
namespace fs = std::filesystem;

/// A report is put together in a folder of its own, and moved into place when it is whole.
class Staging {
 public:
  explicit Staging(fs::path target)
      : target_(std::move(target)), folder_(target_ / fmt::format(".staging-{}", getpid())) {
    for (const fs::path& root : {folder_, target_}) {
      make_folder(root / "tables");
      make_folder(root / "plots");
    }
  }
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }

  [[nodiscard]] const fs::path& folder() const { return folder_; }

  void write(const std::string& name, std::string_view content) {
    write_file(folder_ / name, content);
    adopt(name);
  }

  void adopt(const std::string& name) { names_.push_back(name); }

  void commit() {
    // The list tells which files of the last report are stale; users' own files stay.
    constexpr const char* list = ".report-files";
    std::error_code error;
    std::vector<std::string> stale;
    if (fs::exists(target_ / list, error))
      stale = split(read_file(target_ / list, limits::file_bytes), '\n');
    write(list, joined(names_, "\n"));
    for (const std::string& name : names_) {
      fs::rename(folder_ / name, target_ / name, error);
      if (error)
        throw InputError(
            fmt::format("{}: cannot be written: {}", (target_ / name).string(), error.message()));
      std::erase(stale, name);
    }
    for (const fs::path name : stale) {
      if (name.parent_path() == "plots" || name.parent_path() == "tables")
        fs::remove(target_ / name, error);
    }
  }

 private:
  fs::path target_;
  fs::path folder_;
  std::vector<std::string> names_;
};

/// Empty unless the file is there and ends as it should.
std::string whole_file(const fs::path& path, std::string_view ending) {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) return "";
  std::string content = read_file(path, 16 * limits::file_bytes);
  return trimmed(content).ends_with(ending) ? content : "";
}

/// gnuplot copies a curve's label into a title element as it is, markup and all. The label is in
/// the key too, escaped, so the titles can go. Each is alone at the end of its line.
std::string without_titles(const std::string& svg) {
  std::string result;
  for (const std::string& line : split(svg.substr(svg.find("<svg")), '\n')) {
    const std::string kept = line.substr(0, std::min(line.find("<title>"), line.find("<desc>")));
    if (!kept.empty()) result += kept + "\n";
  }
  return result;
}

std::string draw_plots(Staging& staging, std::vector<SectionLayout>& sections,
                       std::map<std::string, std::string>& drawings) {
  std::vector<std::string> ids;
  for (SectionLayout& layout : sections) {
    for (Plot& plot : layout.plots) {
      plot = drawable(std::move(plot));
      if (plot.curves.empty()) continue;
      staging.write("plots/" + plot.id + ".dat", plot_data(plot));
      staging.write("plots/" + plot.id + ".gp", plot_script(plot));
      ids.push_back(plot.id);
    }
  }
  if (ids.empty()) return "";
  const fs::path folder = staging.folder() / "plots";
  std::string warning = run_gnuplot(folder, ids);
  for (const std::string& id : ids) {
    const std::string svg = whole_file(folder / (id + ".svg"), "</svg>");
    if (svg.empty() || whole_file(folder / (id + ".pdf"), "%%EOF").empty()) {
      // gnuplot does not notice a full disk.
      if (warning.empty())
        throw InputError(fmt::format("the plot {} was not written in full; is the disk full?", id));
      continue;
    }
    staging.write("plots/" + id + ".svg", drawings[id] = without_titles(svg));
    staging.adopt("plots/" + id + ".pdf");
  }
  return warning;
}

void write_tables(Staging& staging, const Results& results,
                  const std::vector<SectionLayout>& sections) {
  const auto write = [&](const Table& table, const std::string& id) {
    staging.write("tables/" + id + ".csv", csv_table(table));
    staging.write("tables/" + id + ".tex", latex_table(table));
  };
  write(check_table(results.checks(), results.expected_label, true), "checks");
  const Overview overview = overview_of(sections);
  if (!overview.rows.empty()) write(overview.table(), "overview");
  for (const SectionLayout& layout : sections) {
    if (!layout.checks.empty())
      write(check_table(layout.checks, results.expected_label, true), layout.id);
    for (const Table& table : layout.tables) write(table, table.id);
  }
}

}  // namespace

std::string write_report(const Results& results, const fs::path& folder) {
  std::vector<SectionLayout> sections = lay_out(results);
  Staging staging(folder);
  std::map<std::string, std::string> drawings;
  std::string warning = draw_plots(staging, sections, drawings);
  write_tables(staging, results, sections);
  staging.write("junit.xml", junit_report(results));
  staging.write("report.md", markdown_report(results, sections));
  staging.write("results.json", to_json(results));
  staging.write("index.html", html_report(results, sections, drawings, warning));
  staging.commit();
  return warning;
}

std::string summary_text(const Results& results) {
  const std::vector<SectionLayout> sections = lay_out(results);
  const Overview overview = overview_of(sections);
  const std::vector<Check> checks = results.checks();
  std::string text;
  if (overview.rows.size() > 3) {
    text = text_table(overview.table());
  } else if (sections.size() <= 2 && !sections.empty() && overview.rows.empty() &&
             !sections.front().tables.empty()) {
    text = text_table(sections.front().tables.front());
  } else {
    text = text_table(check_table(checks, results.expected_label, true));
  }
  text += '\n';
  for (const Check& check : checks) {
    // The order's row says how the numbers were read.
    if (check.digits_given && check.property == "order" && !is_unsettled(check))
      text += one_line(fmt::format("{}: {}", check.subject, check.rounding)) + '\n';
    if (!is_unsettled(check) && !is_unchecked_claim(check)) continue;
    text +=
        one_line(fmt::format("{}: {}: {} {}, obtained {}",
                             is_unsettled(check) ? to_string(check.status) : "not checked",
                             check.name, results.expected_label,
                             check.expected.empty() ? "nothing" : check.expected, check.obtained)) +
        '\n';
    if (!check.note.empty()) text += "    " + one_line(check.note) + '\n';
  }
  return text + tally(checks) + '\n';
}

}  // namespace driftless
