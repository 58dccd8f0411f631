#include <algorithm>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/reports/detail/layout.hpp>
#include <driftless/studies/detail/exhibits/exhibit.hpp>
#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless {
namespace detail {
namespace {

constexpr const char* papers_folder = "studies/papers";

void read_section(StudyPlan& plan, Settings& settings) {
  plan.add_section(settings.at("title").text(), settings.text("text"));
}

void read_verify(StudyPlan& plan, Settings& settings) {
  plan_verify(plan, read_schemes(settings),
              {settings.flag("quick"), settings.precision(), settings.optional_problem()});
}

void read_compare(StudyPlan& plan, Settings& settings) {
  plan_compare(
      plan, read_schemes(settings), settings.problem(),
      {settings.flag("quick"), settings.precision(), settings.optional_constant("h"),
       settings.optional_constant("t_end"), false, settings.optional_constant("tolerance")});
}

void plan_failure(StudyPlan& plan, const Entry& entry, const std::string& cause) {
  const std::string task = entry.text_or(
      "title", entry.text_or("name", entry.text_or("kind", entry.text_or("quantity", ""))));
  plan.warn("an entry is left out: " + cause);
  plan.add(
      {plan.unique(entry.key + " " + task), "input", cause, [cause](const Progress&) -> Findings {
         throw InputError(cause.substr(0, cause.find('\n')));
       }});
}

/// The entries stand in the order of the file, whatever their kind.
void read_entries(StudyPlan& plan, StudyContext& context) {
  const std::map<std::string, void (*)(StudyPlan&, Settings&)> readers{
      {"section", read_section}, {"verify", read_verify}, {"compare", read_compare},
      {"figure", plan_figure},   {"table", plan_table},   {"check", nullptr}};
  std::vector<Entry> entries;
  for (const auto& [key, reader] : readers) {
    if (const Entry* list = context.root.find(key))
      std::ranges::move(list->list(), std::back_inserter(entries));
  }
  std::ranges::stable_sort(entries, {}, &Entry::line);
  bool section_is_open = false;
  for (const Entry& entry : entries) {
    const bool has_own_section = entry.key == "verify" || entry.key == "compare";
    if (!section_is_open && !has_own_section && entry.key != "section")
      plan.add_section(default_section_title, "");
    section_is_open = !has_own_section;
    const auto jobs_before = std::ssize(plan.jobs);
    try {
      if (entry.key == "check") {
        entry.locate([&] { plan_check(plan, context, entry); });
        continue;
      }
      Settings settings(context, entry);
      entry.locate([&] { readers.at(entry.key)(plan, settings); });
      settings.finish();
    } catch (const FaultOfEntry& fault) {
      plan.jobs.erase(plan.jobs.begin() + jobs_before, plan.jobs.end());
      plan_failure(plan, entry, fault.what());
    }
  }
}

/// `parts` puts the file's sections under its title.
void read_study(StudyPlan& plan, std::string_view text, const std::filesystem::path& file,
                std::optional<Precision> precision, bool parts, bool run_programs = false) {
  StudyContext context{parse_document(text, file.string()), file.parent_path(), precision};
  context.documents->may_run_programs = run_programs;
  const Entry& root = context.root;
  check_format(root);
  root.allow_keys({"format", "name", "title", "description", "precision", "time_limit", "methods",
                   "problems", "labels", "section", "check", "table", "figure", "verify",
                   "compare"});
  if (const Entry* own = root.find("precision"); own != nullptr && !precision) {
    context.precision = own->locate([&] { return Precision::parse(own->text()); });
  }
  if (const Entry* limit = root.find("time_limit")) {
    plan.time_limit = read_constant(*limit).to_double();
    if (plan.time_limit <= 0) limit->fail("expected a positive number of seconds");
  }
  const std::string title = root.text_or("title", root.text_or("name", file.stem().string()));
  if (parts) {
    plan.part = title;
    plan.add_section("About this paper", root.text_or("description", ""));
  } else {
    plan.outline.title = title;
    plan.outline.description = root.text_or("description", "");
  }
  plan.outline.settings["precision"] =
      context.precision ? context.precision->name() : "as each entry says";
  const std::size_t before = plan.jobs.size();
  read_entries(plan, context);
  if (plan.jobs.size() == before)
    root.fail(
        "there is nothing to do: add a [[check]], [[verify]], [[compare]], [[table]] or "
        "[[figure]]");
  for (const std::string& warning : context.warnings) plan.warn(warning);
}

}  // namespace
}  // namespace detail

Study load_study(const std::filesystem::path& file, std::optional<Precision> precision) {
  return load_study(file, precision, false);
}

Study load_study(const std::filesystem::path& file, std::optional<Precision> precision,
                 bool run_programs) {
  auto plan = std::make_shared<detail::StudyPlan>();
  detail::read_study(*plan, detail::read_file(file, detail::limits::file_bytes), file, precision,
                     false, run_programs);
  return Study(std::move(plan));
}

Study parse_study(std::string_view text, const std::string& name) {
  auto plan = std::make_shared<detail::StudyPlan>();
  detail::read_study(*plan, text, name, std::nullopt, false);
  return Study(std::move(plan));
}

std::vector<std::string> paper_names() {
  return {"hairer",         "miyatake-butcher", "eidnes",
          "eidnes-learned", "norton-quispel",   "wan-bihlo-nave"};
}

Study paper_study(const std::string& name, std::optional<Precision> precision) {
  std::vector<std::string> names = paper_names();
  if (!name.empty()) names = {names[detail::choose("paper", name, names)]};
  std::erase(names, "eidnes-learned");
  if (names.empty()) return learned_study();
  auto plan = std::make_shared<detail::StudyPlan>();
  plan->outline.title = "Five papers on conservative integrators, recomputed";
  for (const std::string& paper : names) {
    detail::read_study(*plan, detail::embedded_file(detail::papers_folder, paper).value_or(""),
                       paper, precision, name.empty());
  }
  plan->outline.description +=
      "\n\nA decimal passes if the computed value rounds to it, and a fraction if the two are "
      "equal. A value marked (ours) is not printed in the paper, and comes from a separate "
      "computation. An erratum is run twice: the printed form must fail, and the corrected one "
      "hold. Every correction is ours. We read damaged scans, so where a note says so, the fault "
      "may be the scan's.";
  plan->outline.expected_label = "printed";
  // The printed forms are meant to be faulty.
  plan->warnings.clear();
  return Study(std::move(plan));
}

}  // namespace driftless
