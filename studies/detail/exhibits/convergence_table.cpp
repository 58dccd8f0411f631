#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/exhibits/kinds.hpp>
#include <driftless/studies/detail/quantities/quantity.hpp>

namespace driftless::detail {
namespace {

/// The two columns of one method. There is no order beside an error that is at rounding level.
Table with_errors_and_orders(Table table, const std::string& label, const std::vector<Run>& runs,
                             const ErrorMeasure& measure, int digits, const Progress& progress) {
  const FinalErrors reference(runs.front(), measure, progress);
  std::vector<TableCell> errors(runs.size());
  std::vector<TableCell> orders(runs.size());
  std::vector<long double> clear(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    try {
      const FinalErrors::Error error = reference.of(runs[i]);
      if (!std::isfinite(error.size)) {
        errors[i] = {"", "not finite", label + ": the error is not finite"};
        continue;
      }
      errors[i] = {full_digits(error.size), scientific(error.size, digits)};
      if (error.is_at_rounding_level) errors[i].mark_rounding_level(table, label);
      clear[i] = error.is_at_rounding_level ? 0 : error.size;
    } catch (const NumericalError& failure) {
      errors[i] = TableCell::failed(table, label, failure.what());
    }
    if (i == 0 || clear[i] == 0 || clear[i - 1] == 0) continue;
    const double order = static_cast<double>(std::log(clear[i - 1] / clear[i])) /
                         std::log((runs[i - 1].grid.h / runs[i].grid.h).to_double());
    orders[i] = {fmt::format("{}", order), fmt::format("{:.2f}", order)};
  }
  add_column(table, label, "error", errors);
  add_column(table, label, "order", orders);
  return table;
}

}  // namespace

void plan_convergence_table(StudyPlan& plan, Settings& settings) {
  const std::size_t count = settings.list("methods").size();
  require_within_limits(settings, count, count * settings.list("h").size());
  const Problem problem = settings.problem();
  const Constant t_end = settings.end_time(problem);
  const Precision precision = settings.precision().value_or(Precision{});
  const Entry& steps = settings.at("h");
  std::vector<TimeGrid> grids;
  std::vector<std::string> full;
  std::vector<std::string> shown;
  for (const Entry& typed : settings.list("h")) {
    const Constant h = read_constant(typed);
    grids.push_back(steps.locate([&] { return TimeGrid::until(problem.t_start(), t_end, h); }));
    full.push_back(fmt::format("{}", h.to_double()));
    shown.push_back(as_typed(typed.text(), h));
    if (std::abs(h.to_double()) > (1 + 1e-9) * std::abs((t_end - problem.t_start()).to_double()))
      steps.fail("the step size " + shown.back() + " is longer than the interval");
    if (std::ranges::count(full, full.back()) > 1)
      steps.fail("the step size " + shown.back() + " stands twice");
  }
  const ErrorMeasure measure = read_error_measure(settings, problem);
  const int digits = read_significant_digits(settings, 3);
  Table frame = read_table_frame(plan, settings, "h", full, shown);
  if (frame.printed) {
    const bool has_short_step =
        std::ranges::any_of(grids, [](const TimeGrid& grid) { return grid.last_step.has_value(); });
    frame.printed->caption = settings.text(
        "caption",
        fmt::format(
            "The global error at the end, and the observed order from each step size h and the one "
            "before,{}. {}{}",
            words_for({{problem, std::nullopt, t_end, precision}}), settings.description.definition,
            has_short_step ? " Where h does not divide the interval, the last step is shorter."
                           : ""));
  }
  const std::vector<Scheme> schemes = read_schemes(settings);
  std::vector<std::string> labels(schemes.size());
  std::ranges::transform(schemes, labels.begin(), &Scheme::name);
  labels = read_labels(settings, labels, "method");
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    std::vector<Run> runs;
    for (const TimeGrid& grid : grids) {
      require_fit(runs.emplace_back(Run{schemes[k], problem, grid, precision}));
      if (std::cmp_less(grid.steps, schemes[k].facts().memory.states))
        steps.fail(fmt::format("with h = {}, {} takes no step beyond those of its start",
                               short_text(grid.h), labels[k]));
    }
    plan.add(
        {labels[k], task_of(settings), frame.id + settings.inputs,
         [=, label = labels[k]](const Progress& progress) {
           return Findings{
               {}, {}, {with_errors_and_orders(frame, label, runs, measure, digits, progress)}};
         }});
  }
}

}  // namespace driftless::detail
