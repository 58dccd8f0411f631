#include <fmt/format.h>

#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/rounding/near_miss.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/studies/detail/verdict/examination.hpp>

#include "arguments.hpp"
#include "json.hpp"

// order and conjugacy: the commands that measure a slope.
namespace driftless::cli {
namespace {

Json samples_json(const Convergence& convergence, bool left_out) {
  Json list = Json::array();
  for (const Sample& sample : convergence.samples) {
    if (sample.counts() == left_out) continue;
    list.push_back({{"h", sample.h},
                    {"error", static_cast<double>(sample.error)},
                    {"precision", sample.precision.name()}});
    if (left_out) list.back()["reason"] = sample.left_out;
  }
  return list;
}

std::string verdict_of(const Convergence& c, const char* if_vanishes = "") {
  std::string text =
      c.vanishes ? if_vanishes : (c.order ? std::to_string(*c.order) : "inconclusive");
  if (c.digits_given && c.conclusive()) text += " to the digits given";
  if (c.order) text += detail::describe_evidence(c, 4);
  return c.note.empty() ? text : text + ": " + c.note;
}

Measurement order_of(const Scheme& scheme, const Arguments& arguments, const Progress& progress) {
  MeasureOptions options{std::nullopt, arguments.chosen_precision(), progress};
  if (!arguments.problem.empty()) options.problem = arguments.load_problem();
  if (!arguments.t_end && arguments.step_sizes.empty()) return measure_order(scheme, options);
  if (!options.problem) throw InputError("--t-end and --h need a problem");
  std::vector<Constant> steps;
  steps.reserve(arguments.step_sizes.size());
  for (const std::string& h : arguments.step_sizes) steps.push_back(Arguments::constant("--h", h));
  options.t_end =
      arguments.t_end ? arguments.end_time(*options.problem) : options.problem->t_start() + 1;
  return {{measure_global_order(scheme, steps, options)}};
}

void add_rounding(const Method& method, const Convergence& order, Json& json, std::string& text) {
  if (order.digits_given) {
    json["digits_given"] = *order.digits_given;
    json["rounding"] = order.reading;
    text += order.reading + '\n';
    const auto restoration = detail::restoration_of(method);
    const auto found = restoration->closeness.find(detail::ConditionKind::order);
    if (found != restoration->closeness.end()) {
      json["residual"] = static_cast<double>(found->second.first);
      text += fmt::format("as typed, the order conditions hold to {}\n",
                          detail::scientific(found->second.largest, 2));
    }
  }
  if (!order.order) return;
  const std::string hint =
      detail::near_miss(method, detail::ConditionKind::order, *order.order, {});
  if (hint.empty()) return;
  json["near_miss"] = hint;
  text += hint + '\n';
}

void add_error_growth(const Scheme& scheme, const Arguments& arguments, const Progress& progress,
                      Json& json, std::string& text) {
  const Problem problem = load_problem("probe-integrable");
  TimeGrid grid;
  ErrorGrowth growth;
  // The error must stay small to the end, or it cannot grow.
  for (const char* step : {"1/8", "1/32", "1/128", "1/512"}) {
    grid = TimeGrid::until(0, arguments.end_time(problem),
                           Arguments::constant("--h", arguments.h.value_or(step)));
    growth = measure_error_growth(scheme, problem, grid,
                                  arguments.chosen_precision().value_or(Precision{}), 600, true,
                                  progress);
    // A note says that a step failed or that the error grew too large. Nothing else gains from a
    // shorter step.
    if (arguments.h || growth.late_exponent || growth.note.empty()) break;
  }
  json["error_growth"] = {{"h", grid.h.to_double()},
                          {"early_exponent", or_null(growth.early_exponent)},
                          {"late_exponent", or_null(growth.late_exponent)},
                          {"note", growth.note}};
  json["error_growth"]["times"] = growth.times;
  json["error_growth"]["errors"] = std::vector<double>(growth.errors.begin(), growth.errors.end());
  const auto power = [](std::optional<double> exponent) {
    return exponent ? fmt::format("t^{:.2f}", *exponent) : "?";
  };
  text += fmt::format("\nerror growth on {} with h = {}: {} early, {} late{}{}\n", problem.name(),
                      grid.h.text(), power(growth.early_exponent), power(growth.late_exponent),
                      growth.note.empty() ? "" : "; ", growth.note);
}

}  // namespace

int order_command(const Arguments& arguments) {
  const Method method = arguments.load(arguments.method);
  ProgressLine line;
  const Measurement measurement = order_of(method, arguments, line.fraction_of("order"));
  line.clear();
  const Convergence& decisive = measurement.decisive();
  Json json{{"order", or_null(decisive.order)},
            {"slope", or_null(decisive.slope)},
            {"problem", decisive.problem}};
  std::string text = fmt::format("order {}\n", verdict_of(decisive));
  if (decisive.order && decisive.constant > 0)
    json["error_constant"] = static_cast<double>(decisive.constant);
  if (decisive.clearance) json["clearance"] = *decisive.clearance;
  add_rounding(method, decisive, json, text);
  if (!decisive.samples.empty()) json["precision"] = decisive.samples.back().precision.name();
  if (!decisive.note.empty()) json["note"] = decisive.note;
  json["points"] = samples_json(decisive, false);
  json["excluded"] = samples_json(decisive, true);
  for (const Convergence& each : measurement.problems) {
    json["problems"][each.problem] = or_null(each.order);
    if (measurement.problems.size() > 1)
      text += fmt::format("  {:<17}{}\n", each.problem, verdict_of(each));
  }
  text += decisive.t_end
              ? fmt::format("\nerror at t = {:g} on {}:\n", *decisive.t_end, decisive.problem)
              : fmt::format("\nerror of one step on {}:\n", decisive.problem);
  arguments.json ? print_json(json) : print(text + decisive.table());
  return decisive.order ? all_holds : check_failed;
}

int conjugacy_command(const Arguments& arguments) {
  const Scheme scheme(arguments.load(arguments.method));
  ProgressLine line;
  const MeasureOptions options{std::nullopt, arguments.chosen_precision(),
                               line.fraction_of("conjugacy")};
  const Measurement symplecticity = measure_symplecticity(scheme, options);
  const Convergence& defect = symplecticity.decisive();
  const SecularDrift drift = detail::secular_drift_of(scheme, symplecticity, options);
  const bool conclusive = defect.conclusive() && drift.conclusive();
  Json json{{"pseudo_symplectic_order", or_null(defect.order)},
            {"conjugate_symplectic_order", or_null(drift.order)},
            {"slope", or_null(drift.slope)},
            {"conclusive", conclusive},
            {"note", drift.note.empty() ? defect.note : drift.note},
            {"rates", Json::array()}};
  if (defect.digits_given) json["digits_given"] = *defect.digits_given;
  for (const DriftRate& rate : drift.rates) {
    json["rates"].push_back({{"h", rate.h},
                             {"even", static_cast<double>(rate.even)},
                             {"odd", static_cast<double>(rate.odd)},
                             {"noise", static_cast<double>(rate.noise)},
                             {"precision", rate.precision.name()}});
  }
  std::string verdict = drift.none_detected ? "no drift detected" : "inconclusive";
  if (drift.order)
    verdict = fmt::format("{} (slope {:.3f})", *drift.order, drift.slope.value_or(0));
  std::string text =
      fmt::format("pseudo-symplectic order     {}\nconjugate-symplectic order  {}{}{}\n",
                  verdict_of(defect, "no defect detected"), verdict, drift.note.empty() ? "" : ": ",
                  drift.note);
  if (defect.digits_given) {
    json["rounding"] = defect.reading;
    text += defect.reading + '\n';
  }
  if (!drift.rates.empty()) text += "\nrate of the secular drift:\n" + drift.table();
  if (arguments.error_growth) add_error_growth(scheme, arguments, options.progress, json, text);
  line.clear();
  arguments.json ? print_json(json) : print(text);
  return conclusive ? all_holds : check_failed;
}

}  // namespace driftless::cli
