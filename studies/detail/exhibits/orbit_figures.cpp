// Curves, Poincare sections and snapshots.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/exhibits/kinds.hpp>
#include <driftless/studies/detail/exhibits/run_figure.hpp>
#include <driftless/studies/detail/plan/plots.hpp>

namespace driftless::detail {
namespace {

using Part = RunFigure::Part;

/// The points of one curve, of a path in the plane, and of a section. They are more than a page can
/// resolve, and keep a PDF small.
constexpr std::size_t points_of_a_curve = 4000;
constexpr std::size_t points_of_a_path = 6000;
constexpr std::size_t points_of_a_section = 40'000;
constexpr long points_of_a_reference = 1000;

/// The key `y_labels`, or else the formulas themselves.
std::vector<std::string> names_of(Settings& settings, const std::vector<Entry>& formulas) {
  if (formulas.empty()) settings.entry().fail("name at least one formula");
  const Entry* given = settings.find("y_labels");
  std::vector<std::string> names;
  std::ranges::transform(
      given != nullptr ? given->array(formulas.size(), "one for each formula") : formulas,
      std::back_inserter(names), &Entry::text);
  return names;
}

/// The first formula is x, and each other one is a y.
void draw_curves(const Part& part, const Observables& formulas,
                 const std::vector<std::string>& names, Plot& plot, const Progress& progress) {
  const bool is_path = formulas.depends_on_state(0);
  std::vector<Thinning> curves(names.size(),
                               is_path ? Thinning(Thinning::Keep::sample, points_of_a_path)
                                       : Thinning(Thinning::Keep::envelope, points_of_a_curve));
  const auto add = [&](std::span<const double> rows) {
    for (std::size_t k = 0; k < curves.size(); ++k)
      curves[k].add_rows(rows, formulas.size(), k + 1);
  };
  if (part.is_reference) {
    const Constant& start = part.run.problem.t_start();
    std::vector<Constant> times;
    for (long k = 0; k <= points_of_a_reference; ++k)
      times.push_back(start + (part.run.t_end() - start) * k / points_of_a_reference);
    std::ranges::for_each(on_reference(part.run.problem, formulas, times, progress), add);
    plot.remarks.push_back(
        fmt::format("The reference is drawn at {} equidistant times.", times.size()));
  } else {
    part.note(observe_steps(part.run, formulas, add, progress), plot);
  }
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const bool is_thinned = curves[k].has_dropped_points();
    plot.curves.push_back(part.curve(names.size() > 1 ? names[k] : "",
                                     (is_path && is_thinned) || curves[k].not_finite() > 0
                                         ? Curve::Style::points
                                         : Curve::Style::line,
                                     curves[k].points()));
    if (is_thinned)
      plot.remarks.emplace_back(
          is_path
              ? sample_remark
              : "Of each short stretch of time, only the lowest and the highest value are drawn.");
    if (curves[k].not_finite() > 0)
      plot.remarks.push_back(fmt::format("For {}, {} is not finite at {} times.", part.name(),
                                         names[k], curves[k].not_finite()));
  }
}

/// The formulas are `where`, x and y.
void draw_section(const Part& part, const Observables& formulas, const Entry& where, Plot& plot,
                  const Progress& progress) {
  Thinning points(Thinning::Keep::sample, points_of_a_section);
  const SectionOutcome outcome = observe_crossings(
      part.run, formulas, [&](std::span<const double> row) { points.add(row[1], row[2]); },
      progress);
  if (points.count() == 0)
    where.fail(
        fmt::format("the section has no crossing: {} never passes zero upwards, and stays between "
                    "{:.6g} and {:.6g} in {} steps{}{}",
                    where.text(), outcome.lowest, outcome.highest, outcome.run.steps,
                    outcome.run.failure.empty() ? "" : "; ", outcome.run.failure));
  plot.curves.push_back(part.curve("", Curve::Style::points, points.points()));
  plot.remarks.push_back(fmt::format("The run of {} has {} crossing{}.", part.name(),
                                     points.count(), points.count() == 1 ? "" : "s"));
  if (points.has_dropped_points()) plot.remarks.emplace_back(sample_remark);
  part.note(outcome.run, plot);
}

/// The formulas are x for each index, and then each array.
void draw_snapshots(const Part& part, const Observables& formulas,
                    const std::vector<std::string>& names, const std::vector<Constant>& times,
                    Plot& plot, const Progress& progress) {
  const std::size_t size = formulas.size() / (names.size() + 1);
  std::size_t taken = 0;
  const auto add = [&](std::span<const double> row) {
    const std::string time = times.size() > 1 ? "t = " + short_text(times[taken++]) : "";
    for (std::size_t k = 0; k < names.size(); ++k) {
      Thinning curve(Thinning::Keep::envelope, points_of_a_curve);
      for (std::size_t i = 0; i < size; ++i) curve.add(row[i], row[(k + 1) * size + i]);
      const std::string name = names.size() > 1 ? names[k] + (time.empty() ? "" : ", ") : "";
      plot.curves.push_back(part.curve(name + time, Curve::Style::line, curve.points()));
    }
  };
  if (part.is_reference) {
    std::ranges::for_each(on_reference(part.run.problem, formulas, times, progress), add);
  } else {
    part.note(observe_times(part.run, formulas, times, add, progress), plot);
  }
}

}  // namespace

void plan_curve_figure(StudyPlan& plan, Settings& settings) {
  RunFigure figure(plan, settings, true);
  const Entry x = settings.find("x") != nullptr ? settings.at("x") : Entry::given("", "x", "t");
  const std::vector<Entry> ys = settings.at("y").list();
  const std::vector<std::string> names = names_of(settings, ys);
  read_axis_scales(figure.frame, settings);
  complete_frame(figure.frame, settings, x.text(), names.size() > 1 ? "" : names.front(),
                 listing(names) + " against " + x.text() + figure.caption_end());
  const auto read = [&](Observables& formulas) {
    formulas.add(x);
    for (const Entry& y : ys) formulas.add(y);
  };
  figure.plan(read, [names](const Part& part, const Observables& formulas, Plot& plot,
                            const Progress& progress) {
    draw_curves(part, formulas, names, plot, progress);
  });
}

void plan_section_figure(StudyPlan& plan, Settings& settings) {
  RunFigure figure(plan, settings, false);
  const std::array keys{settings.at("where"), settings.at("x"), settings.at("y")};
  complete_frame(
      figure.frame, settings, keys[1].text(), keys[2].text(),
      fmt::format("The Poincar\u00E9 section where {} passes zero upwards{}{}", keys[0].text(),
                  figure.parts().front().run.grid.h.sign() < 0 ? " as t falls" : "",
                  figure.caption_end()));
  const auto read = [&](Observables& formulas) {
    for (const Entry& key : keys) formulas.add(key);
  };
  figure.plan(read, [where = keys[0]](const Part& part, const Observables& formulas, Plot& plot,
                                      const Progress& progress) {
    draw_section(part, formulas, where, plot, progress);
  });
}

void plan_snapshot_figure(StudyPlan& plan, Settings& settings) {
  const std::vector<Constant> times = settings.constants("times");
  const bool has_end =
      settings.entry().find("t_end") != nullptr || settings.entry().find("steps") != nullptr;
  RunFigure figure(plan, settings, true, has_end ? std::nullopt : std::optional(times.back()));
  std::vector<std::string> texts;
  std::ranges::transform(times, std::back_inserter(texts), short_text);
  for (const Part& part : figure.parts()) {
    std::vector<Constant> all{part.run.problem.t_start()};
    all.insert(all.end(), times.begin(), times.end());
    all.push_back(part.run.t_end());
    const auto goes_back = [&](const Constant& a, const Constant& b) {
      return ((b - a) * part.run.grid.h).sign() < 0;
    };
    if (std::ranges::adjacent_find(all, goes_back) != all.end())
      settings.at("times").fail(
          fmt::format("they must follow each other within the run, from t = {} to {}",
                      short_text(all.front()), short_text(all.back())));
  }
  const Entry x =
      settings.find("x") != nullptr ? settings.at("x") : Entry::given("", "x", array_index);
  const std::vector<Entry> arrays = settings.at("of").list();
  const std::vector<std::string> names = names_of(settings, arrays);
  read_axis_scales(figure.frame, settings);
  complete_frame(figure.frame, settings, x.text(), names.size() > 1 ? "" : names.front(),
                 listing(names) + " at t = " + listing(texts) + figure.caption_end());
  const auto read = [&](Observables& formulas) {
    const std::optional<IndexRange> range = formulas.range_of(arrays.front());
    if (!range) {
      formulas.add(arrays.front());
      arrays.front().fail(
          "expected an array of the problem, such as u for u[1..n], or a formula in its index i");
    }
    formulas.add_each(x, *range);
    for (const Entry& array : arrays) formulas.add_each(array, *range);
  };
  figure.plan(read, [names, times](const Part& part, const Observables& formulas, Plot& plot,
                                   const Progress& progress) {
    draw_snapshots(part, formulas, names, times, plot, progress);
  });
}

}  // namespace driftless::detail
