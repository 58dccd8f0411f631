#include <filesystem>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/studies/detail/plan/definition.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>
#include <driftless/tuning/detail/near_miss.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/detail/linear_stability.hpp>
#include <driftless/verdicts/series.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

using detail::SeriesResult;

SeriesResult::Part part_of(const Method& method, std::optional<detail::CompanionKind> kind,
                           int max_order) {
  SeriesResult::Part part{kind, analyse_series(method, max_order), std::nullopt,
                          method.description()};
  if (const std::optional<int> order = part.verdicts.order.order)
    part.near_miss = detail::near_miss(method, detail::ConditionKind::order, *order, {});
  return part;
}

SeriesResult series_result(const Method& method, int max_order) {
  SeriesResult result{method.name(),
                      detail::facts_of(method).problem_class,
                      {part_of(method, std::nullopt, max_order)}};
  result.has_memory = detail::facts_of(method).memory.has_memory();
  for (const auto& [kind, unused] : method.data().companions) {
    if (const std::optional<Method> other = detail::companion_of(method, kind))
      result.parts.push_back(part_of(*other, kind, max_order));
  }
  const SeriesVerdicts& own = result.parts.front().verdicts;
  for (const SeriesResult::Part& part : result.parts) {
    if (part.companion == detail::CompanionKind::embedded)
      result.is_blind_to_linear_problems =
          detail::is_blind_to_linear_problems(method, own, part.verdicts);
  }
  result.extents = detail::stability_extents(method);
  detail::Subject subject(method, {.routes = detail::Routes::exact_first}, own);
  detail::Subject of_trees(method, {.routes = detail::Routes::exact}, own);
  result.effective_order = judge(of_trees, detail::properties::effective_order(), std::nullopt);
  result.stiff_order = judge(subject, detail::properties::stiff_order(), std::nullopt);
  if (own.symmetry) {
    result.symmetry = judge(subject, detail::properties::symmetry(), Level::every());
    // The claim only says what was to be settled.
    result.symmetry->claimed.reset();
  }
  return result;
}

void write_series_report(const Method& method, const SeriesResult& result,
                         const std::filesystem::path& out) {
  Findings findings{{}, {}, {to_table(result)}};
  if (std::optional<Plot> plot =
          detail::stability_plot({{method.name(), result.parts.front().verdicts}}))
    findings.plots.push_back(std::move(*plot));
  if (findings.plots.empty()) message("there is no stability region to draw for " + method.name());
  write_with_warning(detail::results_of_one_job(
                         "The series of " + method.name(),
                         detail::section_on(method, method.name(), method.description()), findings),
                     out, {});
  message("report: " + (out / "index.html").string());
}

}  // namespace

int series_command(const Arguments& arguments) {
  const Method method = arguments.load(arguments.method);
  if (arguments.out) detail::check_report_folder(*arguments.out);
  std::vector<TreeCoefficient> listed;
  if (!arguments.coefficients.empty()) {
    const std::size_t kind = detail::choose(
        "series", arguments.coefficients,
        {"method", "inverse", "adjoint", "modified-equation", "modifying-integrator"});
    listed = b_series(method, static_cast<SeriesKind>(kind), arguments.max_order);
  }
  SeriesResult result = series_result(method, arguments.max_order);
  result.listed_kind = arguments.coefficients;
  result.listed = std::move(listed);
  if (arguments.out) write_series_report(method, result, *arguments.out);
  show(arguments, result);
  return result.is_conclusive() ? all_holds : check_failed;
}

}  // namespace driftless::cli
