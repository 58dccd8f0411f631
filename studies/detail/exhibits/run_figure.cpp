#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/studies/detail/exhibits/run_figure.hpp>

namespace driftless::detail {
namespace {

std::string with_commas(std::vector<std::string> parts) {
  std::erase(parts, "");
  return joined(parts);
}

}  // namespace

std::string RunFigure::Part::name() const { return with_commas({label, detail}); }

Curve RunFigure::Part::curve(const std::string& variant, Curve::Style style,
                             std::vector<PlanePoint> points) const {
  const std::string own = with_commas({has_panel || is_alone ? "" : label, detail, variant});
  return {own.empty() ? label : own, style, std::move(points),
          is_reference ? "the reference solution" : run.scheme.name(), has_panel ? label : ""};
}

void RunFigure::Part::note(const RunOutcome& outcome, Plot& plot) const {
  if (outcome.failure.empty()) return;
  plot.remarks.push_back(fmt::format("The run of {} ends at t = {}, where step {} failed.", name(),
                                     short_text(time_after(run.problem, run.grid, outcome.steps)),
                                     outcome.steps + 1));
}

RunFigure::RunFigure(StudyPlan& plan, Settings& settings, bool takes_reference,
                     const std::optional<Constant>& t_end)
    : frame(read_plot_frame(plan, settings)), plan_(plan), settings_(settings) {
  const std::vector<Entry>& problems = settings.list("problem");
  const std::vector<Entry>& steps = settings.list("h");
  const std::size_t runs = settings.list("methods").size() * problems.size() * steps.size();
  require_within_limits(settings, runs, runs);
  const std::vector<Scheme> schemes = read_schemes(settings);
  std::ranges::transform(schemes, std::back_inserter(labels_), &Scheme::name);
  labels_ = read_labels(settings, labels_, "method");
  const bool has_panels = settings.flag("panels");
  const bool has_reference = takes_reference && settings.flag("reference");
  const Precision precision = settings.precision().value_or(Precision{});
  for (std::size_t k = 0; k < runs; ++k) {
    const Entry& name = problems[k / steps.size() % problems.size()];
    const Problem problem = settings.problem(name);
    settings.choose(steps[k % steps.size()]);
    const TimeGrid grid = t_end ? settings.at("h").locate([&] {
      return TimeGrid::until(problem.t_start(), *t_end, settings.constants("h").front());
    })
                                : settings.grid(problem);
    const std::size_t method = k / steps.size() / problems.size();
    parts_.push_back({{schemes[method], problem, grid, precision},
                      labels_[method],
                      with_commas({problems.size() > 1 ? name.text() : "",
                                   steps.size() > 1 ? "h = " + short_text(grid.h) : ""}),
                      false,
                      has_panels});
    require_fit(parts_.back().run);
  }
  for (std::size_t k = 0; has_reference && k < problems.size(); ++k) {
    const auto length = [](const Part& part) {
      return std::abs((part.run.t_end() - part.run.problem.t_start()).to_double());
    };
    const Run longest =
        std::ranges::max(std::span(parts_).subspan(k * steps.size(), steps.size()), {}, length).run;
    parts_.push_back(
        {longest, "reference", problems.size() > 1 ? problems[k].text() : "", true, has_panels});
  }
}

std::string RunFigure::caption_end() const {
  std::vector<RunFacts> runs;
  runs.reserve(parts_.size());
  for (const Part& part : parts_)
    runs.push_back({part.run.problem, part.run.grid.h, part.run.t_end(), part.run.precision});
  return fmt::format(", by {}{}.", listing(labels_), words_for(runs));
}

void RunFigure::plan(const std::function<void(Observables&)>& read, const Draw& draw) {
  std::map<std::string, std::shared_ptr<const Observables>> known;
  for (const Part& part : parts_) {
    if (known.contains(part.run.problem.name())) continue;
    auto formulas = std::make_shared<Observables>(part.run.problem);
    faulting_only(settings_.entry(), [&] { read(*formulas); });
    known[part.run.problem.name()] = formulas;
  }
  const std::string task = task_of(settings_);
  for (Part part : parts_) {
    const std::string subject = part.name();
    part.is_alone = labels_.size() == 1 && !parts_.back().is_reference;
    plan_.add(
        {subject, task, frame.id + settings_.inputs,
         [=, plot = frame, formulas = known.at(part.run.problem.name())](const Progress& progress) {
           Findings findings{{}, {plot}, {}};
           draw(part, *formulas, findings.plots.front(), progress);
           if (part.is_reference)
             findings.plots.front().remarks.push_back("The curve named reference is " +
                                                      reference_name(part.run.problem) + ".");
           return findings;
         }});
  }
}

std::vector<std::vector<double>> on_reference(const Problem& problem, const Observables& formulas,
                                              const std::vector<Constant>& times,
                                              const Progress& progress) {
  const ReferenceSolution exact =
      solve_reference(problem, times, Precision{}.digits() + 2, progress);
  std::vector<std::vector<double>> rows(times.size());
  for (std::size_t k = 0; k < times.size(); ++k) {
    for (const BigFloat& value :
         formulas.at(times[k].approximate(exact.states[k].front().bits()), exact.states[k]))
      rows[k].push_back(value.to_double());
  }
  return rows;
}

}  // namespace driftless::detail
