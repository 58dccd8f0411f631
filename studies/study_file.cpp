#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/studies/detail/plan/figures.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/solver_curves.hpp>

namespace driftless {
namespace detail {
namespace {

constexpr const char* papers_folder = "studies/papers";

std::vector<Scheme> schemes_in(Settings& settings) {
  std::vector<Scheme> schemes;
  for (const Entry& name : settings.list("methods")) schemes.push_back(settings.scheme(name));
  return schemes;
}

void read_section(StudyPlan& plan, Settings& settings) {
  plan.add_section(settings.at("title").text(), settings.text("text"));
}

void read_verify(StudyPlan& plan, Settings& settings) {
  plan_verify(plan, schemes_in(settings),
              {settings.flag("quick"), settings.precision(), settings.optional_problem()});
}

void read_compare(StudyPlan& plan, Settings& settings) {
  plan_compare(
      plan, schemes_in(settings), settings.problem(),
      {settings.flag("quick"), settings.precision(), settings.optional_constant("h"),
       settings.optional_constant("t_end"), false, settings.optional_constant("tolerance")});
}

void read_tolerances(Figure& figure, Settings& settings) {
  const Entry* given = settings.find("tolerance");
  if (given == nullptr) return;
  for (const Constant& tolerance : settings.constants("tolerance"))
    figure.tolerances.push_back(given->locate([&] { return checked_tolerance_of_run(tolerance); }));
  if (figure.kind > Figure::Kind::time && figure.tolerances.size() > 1)
    given->fail("this kind of figure takes one tolerance");
}

void read_figure_details(Figure& figure, Settings& settings, const std::vector<Scheme>& schemes) {
  using Kind = Figure::Kind;
  if (figure.kind != Kind::condition) {
    figure.t_end = settings.end_time(figure.problem);
    if (!std::ranges::all_of(schemes, is_adaptive) || settings.find("h") != nullptr)
      figure.steps = settings.constants("h");
  }
  if (std::ranges::any_of(schemes, is_adaptive)) read_tolerances(figure, settings);
  if (figure.kind > Kind::time && figure.steps.size() > 1)
    settings.at("h").fail("this kind of figure takes one step size");
  for (const Constant& h : figure.steps) {
    settings.at("h").locate([&] {
      const TimeGrid grid = TimeGrid::until(figure.problem.t_start(), figure.t_end, h);
      if (std::ranges::any_of(schemes,
                              [](const Scheme& each) { return each.facts().memory.has_memory(); }))
        require_whole_steps(grid);
    });
  }
  if (figure.kind == Kind::drift) figure.invariant = settings.invariant(figure.problem);
  if (figure.kind == Kind::error) figure.log_time = settings.flag("log_time");
  if (figure.kind == Kind::phase) {
    const std::vector<Entry>& axes = settings.at("axes").array(2, "two variables");
    figure.axes = {axes[0].choice(figure.problem.variables()),
                   axes[1].choice(figure.problem.variables())};
  }
  if (const Entry* slopes = figure.kind == Kind::convergence ? settings.find("slopes") : nullptr) {
    for (const Entry& slope : slopes->list())
      figure.slopes.push_back(static_cast<int>(slope.integer(0, 100)));
  }
}

/// A curve for each method on each problem.
void read_figure(StudyPlan& plan, Settings& settings) {
  const auto kind = static_cast<Figure::Kind>(settings.at("kind").choice(Figure::kind_names()));
  const std::vector<Entry>& problems = settings.list("problem");
  const std::size_t curves = settings.list("methods").size() * problems.size();
  const std::size_t runs =
      curves * (kind != Figure::Kind::condition && settings.find("h") != nullptr
                    ? settings.list("h").size()
                    : 1);
  if (curves > limits::names || runs > limits::figure_runs)
    settings.at("methods").fail(fmt::format(
        "this figure has {} curves and takes {} runs; the limit is {} curves and {} runs", curves,
        runs, limits::names, limits::figure_runs));
  const std::vector<Scheme> schemes = schemes_in(settings);
  const Entry* labels = settings.find("labels");
  const std::string title = settings.text("title", settings.text("kind"));
  const std::string id = plan.unique(title);
  std::size_t curve = 0;
  for (const Entry& name : problems) {
    Figure figure{
        kind,  settings.problem(name),  0, {}, settings.precision().value_or(Precision{}), id,
        title, settings.text("caption")};
    read_figure_details(figure, settings, schemes);
    for (const Scheme& scheme : schemes) {
      require_fit(scheme, figure.problem);
      std::string label = scheme.name();
      if (problems.size() > 1)
        label = schemes.size() > 1 ? fmt::format("{} on {}", label, name.text()) : name.text();
      if (labels != nullptr)
        label =
            labels->array(schemes.size() * problems.size(), "one for each curve")[curve++].text();
      plan_curve(plan, figure, scheme, label);
    }
  }
}

/// The entries stand in the order of the file, whatever their kind.
void read_entries(StudyPlan& plan, StudyContext& context) {
  const std::map<std::string, void (*)(StudyPlan&, Settings&)> readers{{"section", read_section},
                                                                       {"verify", read_verify},
                                                                       {"compare", read_compare},
                                                                       {"figure", read_figure},
                                                                       {"check", nullptr}};
  std::vector<Entry> entries;
  for (const auto& [key, reader] : readers) {
    if (const Entry* list = context.root.find(key))
      std::ranges::move(list->list(), std::back_inserter(entries));
  }
  std::ranges::stable_sort(entries, {}, &Entry::line);
  bool section_is_open = false;
  for (const Entry& entry : entries) {
    if (!section_is_open && (entry.key == "check" || entry.key == "figure"))
      plan.add_section("Checks", "");
    section_is_open = entry.key != "verify" && entry.key != "compare";
    if (entry.key == "check") {
      entry.locate([&] { plan_check(plan, context, entry); });
      continue;
    }
    Settings settings(context, entry);
    entry.locate([&] { readers.at(entry.key)(plan, settings); });
    settings.finish();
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
                   "problems", "section", "check", "figure", "verify", "compare"});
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
    root.fail("there is nothing to do: add a [[check]], [[verify]], [[compare]] or [[figure]]");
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
