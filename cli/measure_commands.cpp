// order and conjugacy: the commands that take the measured route alone.
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/tuning/detail/near_miss.hpp>
#include <driftless/verdicts/detail/judge.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

using detail::Finding;

detail::Subject measured_subject(const Scheme& scheme, MeasureOptions options) {
  return detail::Subject(scheme,
                         {std::move(options), detail::Routes::measured, detail::Effort::full});
}

Finding order_of(const Scheme& scheme, const Arguments& arguments, const Progress& progress) {
  MeasureOptions options{std::nullopt, arguments.chosen_precision(), progress};
  if (!arguments.problem.empty()) options.problem = arguments.load_problem();
  if (!arguments.t_end && arguments.step_sizes.empty()) {
    detail::Subject subject = measured_subject(scheme, options);
    return judge(subject, detail::properties::order(), std::nullopt);
  }
  if (!options.problem) throw InputError("--t-end and --h need a problem");
  std::vector<Constant> steps;
  steps.reserve(arguments.step_sizes.size());
  for (const std::string& h : arguments.step_sizes) steps.push_back(Arguments::constant("--h", h));
  options.t_end =
      arguments.t_end ? arguments.end_time(*options.problem) : options.problem->t_start() + 1;
  return judge(Measurement{{measure_global_order(scheme, steps, options)}},
               detail::properties::order(), std::nullopt);
}

detail::ConjugacyResult::GrowthRun error_growth_of(const Scheme& scheme, const Arguments& arguments,
                                                   const Progress& progress) {
  const Problem problem = load_problem("probe-integrable");
  detail::ConjugacyResult::GrowthRun run{problem.name(), 0, {}};
  // The error must stay small to the end, or it cannot grow.
  for (const char* step : {"1/8", "1/32", "1/128", "1/512"}) {
    const TimeGrid grid = TimeGrid::until(0, arguments.end_time(problem),
                                          Arguments::constant("--h", arguments.h.value_or(step)));
    run.h = grid.h;
    run.growth = measure_error_growth(scheme, problem, grid,
                                      arguments.chosen_precision().value_or(Precision{}), 600, true,
                                      progress);
    // A note says that a step failed or that the error grew too large. Nothing else gains from a
    // shorter step.
    if (arguments.h || run.growth.late_exponent || run.growth.note.empty()) break;
  }
  return run;
}

}  // namespace

int order_command(const Arguments& arguments) {
  constexpr auto conditions = detail::ConditionKind::order;
  const Method method = arguments.load(arguments.method);
  ProgressLine line;
  detail::OrderResult result{order_of(method, arguments, line.fraction_of("order"))};
  line.clear();
  if (detail::find_reason<detail::reason::Rounded>(result.finding.reasons) != nullptr) {
    const auto restoration = detail::restoration_of(method);
    if (const auto found = restoration->closeness.find(conditions);
        found != restoration->closeness.end())
      result.residuals = {found->second.first, found->second.largest};
  }
  const std::optional<int> order = result.finding.answer().order();
  if (const auto hint = order ? detail::near_miss(method, conditions, *order, {}) : std::nullopt)
    result.finding.reasons.emplace_back(*hint);
  show(arguments, result);
  return order ? all_holds : check_failed;
}

int conjugacy_command(const Arguments& arguments) {
  const Scheme scheme(arguments.load(arguments.method));
  detail::require_secular_drift(scheme);
  ProgressLine line;
  const MeasureOptions options{std::nullopt, arguments.chosen_precision(),
                               line.fraction_of("conjugacy")};
  detail::Subject subject = measured_subject(scheme, options);
  // This refuses a scheme that runs on no problem with a constant S.
  subject.symplecticity();
  detail::ConjugacyResult result{judge(subject, detail::properties::symplecticity(), std::nullopt),
                                 judge(subject, detail::properties::conjugacy(), std::nullopt)};
  if (arguments.error_growth)
    result.error_growth = error_growth_of(scheme, arguments, options.progress);
  line.clear();
  show(arguments, result);
  return result.is_conclusive() ? all_holds : check_failed;
}

}  // namespace driftless::cli
