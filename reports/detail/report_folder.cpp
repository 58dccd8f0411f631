#include <cerrno>
#include <set>

#include <fmt/format.h>
#include <unistd.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/reports/detail/latex/latex.hpp>
#include <driftless/reports/detail/layout.hpp>
#include <driftless/reports/detail/report_folder.hpp>
#include <driftless/reports/detail/results/contents.hpp>

namespace driftless::detail {
namespace {

namespace fs = std::filesystem;

/// It has a line for each file of the last report: its name, a tab, and a digest of its content.
/// The first release wrote only the name.
constexpr const char* list_name = ".report-files";
constexpr const char* stale_name = ".stale";
constexpr std::string_view staging_prefix = ".staging-";

std::string content_of(const fs::path& file) try {
  return read_file(file, 16 * limits::file_bytes);
} catch (const InputError&) {
  return "";
}

std::optional<Results> results_in(const fs::path& file) try {
  return load_results(file);
} catch (const InputError&) {
  return std::nullopt;
}

/// Tells which files of a folder are ours.
class Ownership {
 public:
  explicit Ownership(fs::path folder) : folder_(std::move(folder)) {
    for (const std::string& line : split(content_of(folder_ / list_name), '\n')) {
      const std::vector<std::string> fields = split(line, '\t');
      if (!line.empty()) listed[fields.front()] = fields.size() > 1 ? fields.back() : "";
    }
  }

  bool may_replace(const std::string& name) {
    std::error_code ignored;
    const fs::path path = folder_ / name;
    const fs::file_status status = fs::symlink_status(path, ignored);
    if (!fs::is_regular_file(status)) return !fs::exists(status);
    const auto entry = listed.find(name);
    if (entry != listed.end() && !entry->second.empty()) {
      // Running a plot's script again draws these two anew.
      if (path.extension() == ".svg" || path.extension() == ".pdf" ||
          digest(content_of(path)) == entry->second)
        return true;
      return path.extension() == ".json" && results_in(path);
    }
    if (!fs::path(name).has_parent_path()) return bears_our_mark(name);
    return entry != listed.end() || stems_of_last_report().contains(path.stem().string());
  }

  void require(const std::string& name) {
    if (may_replace(name)) return;
    throw InputError(
        fmt::format("{}: driftless did not write this{}, and will not replace it; move it, or give "
                    "another --out",
                    (folder_ / name).string(), listed.contains(name) ? " as it is now" : ""));
  }

  std::map<std::string, std::string> listed;

 private:
  [[nodiscard]] bool bears_our_mark(const std::string& name) const {
    if (name == contents_name) return content_of(folder_ / name).starts_with(contents_start);
    if (name.ends_with(".json")) return results_in(folder_ / name).has_value();
    const std::string content = content_of(folder_ / name);
    const auto has = [&](const char* text) { return content.find(text) != std::string::npos; };
    if (name == "report.tex") return content.starts_with(latex_report_mark);
    if (name == "index.html") return has("<footer>driftless ");
    if (name == "junit.xml")
      return content.starts_with("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=") &&
             has("errors=\"0\" skipped=");
    return name == "report.md" && content.starts_with("## ") && has("</details>\n\ndriftless ");
  }

  /// Archives and commits often leave the list out, since its name starts with a dot.
  const std::set<std::string>& stems_of_last_report() {
    if (stems_) return *stems_;
    std::set<std::string>& stems = stems_.emplace();
    const std::optional<Results> results =
        listed.empty() ? results_in(folder_ / "results.json") : std::nullopt;
    if (!results) return stems;
    stems = {"checks", "overview"};
    for (const SectionLayout& layout : lay_out(*results)) {
      stems.insert(layout.id);
      for (const Plot& plot : layout.plots) stems.insert(plot.id);
      for (const Table& table : layout.tables) stems.insert(table.id);
    }
    return stems;
  }

  fs::path folder_;
  std::optional<std::set<std::string>> stems_;
};

/// Those of a process that was killed.
void remove_abandoned_stagings(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename().string();
    const std::string id =
        name.starts_with(staging_prefix) ? name.substr(staging_prefix.size()) : "";
    const bool is_number =
        !id.empty() && id.size() < 10 && id.find_first_not_of("0123456789") == std::string::npos;
    if (is_number && kill(std::stoi(id), 0) != 0 && errno == ESRCH)
      fs::remove_all(entry.path(), ignored);
  }
}

}  // namespace

void check_report_folder(const fs::path& folder, const std::vector<std::string>& further_names) {
  Ownership ownership(folder);
  for (const char* name :
       {"index.html", "report.md", "junit.xml", "results.json", "tables/checks.csv",
        "tables/checks.tex", "tables/overview.csv", "tables/overview.tex"})
    ownership.require(name);
  for (const std::string& name : further_names) ownership.require(name);
  require_writable(folder / "index.html");
}

void mark_stale(const fs::path& folder, const std::string& reason) {
  std::error_code ignored;
  if (fs::exists(folder / "results.json", ignored)) replace_file(folder / stale_name, reason);
}

std::optional<std::string> why_stale(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / stale_name, ignored) ? std::optional(content_of(folder / stale_name))
                                                  : std::nullopt;
}

Staging::Staging(fs::path target)
    : target_(std::move(target)), folder_(target_ / fmt::format("{}{}", staging_prefix, getpid())) {
  remove_abandoned_stagings(target_);
  for (const fs::path& root : {target_, folder_}) {
    make_folder(root / "tables");
    make_folder(root / "plots");
  }
}

Staging::~Staging() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

void Staging::write(const std::string& name, std::string_view content) {
  if (Uninterrupted::is_signalled()) throw InputError("interrupted");
  write_file(folder_ / name, content);
  digests_[name] = digest(content);
}

bool Staging::may_write(const std::string& name) const {
  return Ownership(target_).may_replace(name);
}

void Staging::commit() {
  Ownership ownership(target_);
  for (const auto& [name, sum] : digests_) ownership.require(name);
  std::vector<std::string> stale;
  std::map<std::string, std::string> list = digests_;
  for (const auto& [name, sum] : ownership.listed) {
    const fs::path parent = fs::path(name).parent_path();
    if (digests_.contains(name) || !ownership.may_replace(name)) continue;
    if (parent == "plots" || parent == "tables" || name == "results-failed.json") {
      stale.push_back(name);
    } else if (parent.empty()) {
      list.emplace(name, sum);
    }
  }
  std::string text;
  for (const auto& [name, sum] : list) text += fmt::format("{}\t{}\n", name, sum);
  write(list_name, text);

  std::error_code error;
  for (const auto& [name, sum] : digests_) {
    fs::rename(folder_ / name, target_ / name, error);
    if (error)
      throw InputError(
          fmt::format("{}: cannot be written: {}", (target_ / name).string(), error.message()));
  }
  stale.emplace_back(stale_name);
  for (const std::string& name : stale) fs::remove(target_ / name, error);
}

}  // namespace driftless::detail
