// The choice of a kind, and the keys of the figures that `compare` draws too.
#include <algorithm>

#include <fmt/format.h>

#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/studies/detail/exhibits/kinds.hpp>
#include <driftless/studies/detail/plan/figures.hpp>
#include <driftless/studies/detail/plan/solver_curves.hpp>
#include <driftless/verdicts/detail/backward/modified.hpp>

namespace driftless::detail {
namespace {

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
  if (const Entry* order = figure.kind == Kind::drift ? settings.find("modified") : nullptr)
    figure.modified = static_cast<int>(order->integer(0, 100));
  if (figure.kind == Kind::error) figure.log_time = settings.flag("log_time");
  if (figure.kind == Kind::phase) {
    const std::vector<Entry>& axes = settings.at("axes").array(2, "two variables");
    figure.axes = {axes[0].choice(figure.problem.variables()),
                   axes[1].choice(figure.problem.variables())};
  }
  if (figure.kind == Kind::convergence) figure.slopes = read_slopes(settings);
}

/// A curve for each method on each problem.
void plan_comparison_figure(StudyPlan& plan, Settings& settings, Figure::Kind kind) {
  const std::vector<Entry>& problems = settings.list("problem");
  const std::size_t curves = settings.list("methods").size() * problems.size();
  const bool has_steps = kind != Figure::Kind::condition && settings.find("h") != nullptr;
  require_within_limits(settings, curves, curves * (has_steps ? settings.list("h").size() : 1));
  const std::vector<Scheme> schemes = read_schemes(settings);
  std::vector<Figure> figures;
  std::vector<std::string> labels;
  for (const Entry& name : problems) {
    Figure& figure = figures.emplace_back(
        Figure{kind, settings.problem(name), 0, {}, settings.precision().value_or(Precision{})});
    read_figure_details(figure, settings, schemes);
    for (const Scheme& scheme : schemes) {
      require_fit(scheme, figure.problem);
      const std::string both =
          schemes.size() > 1 ? fmt::format("{} on {}", scheme.name(), name.text()) : name.text();
      labels.push_back(problems.size() > 1 ? both : scheme.name());
    }
  }
  labels = read_labels(settings, labels, "curve");
  Plot frame = read_plot_frame(plan, settings);
  set_axes(frame, figures.front(), schemes);
  complete_frame(frame, settings, frame.x_label, frame.y_label, caption_for(figures, schemes));
  for (std::size_t k = 0; k < curves; ++k) {
    Figure figure = figures[k / schemes.size()];
    const Scheme& scheme = schemes[k % schemes.size()];
    if (figure.modified)
      figure.with_modified = settings.at("modified").locate([&] {
        return with_modified_energy(scheme, figure.problem, *figure.modified,
                                    figure.steps.empty() ? 1 : figure.steps.front(),
                                    figure.modified_note);
      });
    figure.frame = frame;
    figure.task = task_of(settings);
    if (settings.flag("panels")) figure.panel = problems.size() > 1 ? scheme.name() : labels[k];
    plan_curve(plan, figure, scheme, labels[k]);
  }
}

}  // namespace

std::vector<int> read_slopes(Settings& settings) {
  std::vector<int> slopes;
  if (const Entry* given = settings.find("slopes")) {
    for (const Entry& slope : given->list())
      slopes.push_back(static_cast<int>(slope.integer(0, 100)));
  }
  return slopes;
}

void plan_figure(StudyPlan& plan, Settings& settings) {
  constexpr std::array others{plan_curve_figure, plan_section_figure, plan_snapshot_figure,
                              plan_sweep_figure};
  std::vector<std::string> names = Figure::kind_names();
  const std::size_t first_other = names.size();
  names.insert(names.end(), {"curve", "section", "snapshot", "sweep"});
  const std::size_t kind = settings.at("kind").choice(names);
  kind < first_other ? plan_comparison_figure(plan, settings, static_cast<Figure::Kind>(kind))
                     : others.at(kind - first_other)(plan, settings);
}

void plan_table(StudyPlan& plan, Settings& settings) {
  constexpr std::array kinds{plan_convergence_table, plan_sweep_table};
  kinds.at(settings.at("kind").choice({"convergence", "sweep"}))(plan, settings);
}

}  // namespace driftless::detail
