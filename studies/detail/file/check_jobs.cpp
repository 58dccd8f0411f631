#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/wording.hpp>
#include <driftless/studies/detail/file/expectation.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {
namespace {

/// A quantity and what is expected of it: the claim as printed, or as corrected.
struct CheckTask {
  Computation compute;
  Expectation expectation;
  std::string method;
  bool timed;
};

CheckTask read_trial(Settings& settings, std::size_t index, std::size_t count) {
  const QuantityKind& kind = quantity_kind(settings.at("quantity"));
  if (kind.of_method == nullptr)
    return {read_quantity(settings, nullptr), {settings, index, count}, "", false};
  const std::vector<Entry>& methods = settings.list("method");
  if (methods.size() != count && methods.size() != 1)
    settings.at("method").fail(fmt::format("expected 1 or {} methods", count));
  const Entry& method = methods[methods.size() == 1 ? 0 : index];
  return {read_quantity(settings, &method), {settings, index, count}, method.text(), kind.timed};
}

void add_sentence(Check& check, const std::string& note) {
  if (!note.empty()) check.note += (check.note.empty() ? "" : " ") + note;
}

/// The figure goes into a table, so that the checks of two runs are the same.
Findings report_timing(Check check, const CheckTask& trial, const Quantity& quantity) {
  const Table table{"timings",
                    "Timings on this machine",
                    {"what", "expected", "measured", "borne out"},
                    {{check.name, check.expected, trial.expectation.show(quantity),
                      trial.expectation.is_met_by(quantity) ? "yes" : "no"}}};
  check.timing = true;
  check.obtained = "measured; see the timings";
  check.status = Status::not_applicable;
  return {{check}, {}, {table}};
}

Findings run_check(Check check, const CheckTask& printed, const std::optional<CheckTask>& corrected,
                   const Progress& progress) {
  Quantity quantity = printed.compute(progress);
  if (printed.timed) return report_timing(std::move(check), printed, quantity);
  const bool holds = printed.expectation.is_met_by(quantity);
  check.obtained = printed.expectation.show(quantity);
  check.status = holds ? Status::pass : Status::fail;
  bool inconclusive = quantity.inconclusive || printed.expectation.is_left_open_by(quantity);
  if (corrected) {
    quantity = corrected->compute(progress);
    inconclusive =
        inconclusive || quantity.inconclusive || corrected->expectation.is_left_open_by(quantity);
    check.obtained = fmt::format("{} as printed; {} as corrected", check.obtained,
                                 corrected->expectation.show(quantity));
    check.status =
        !holds && corrected->expectation.is_met_by(quantity) ? Status::erratum : Status::fail;
    if (holds) add_sentence(check, "The printed form holds, so this is no erratum.");
    if (corrected->expectation.text() != printed.expectation.text()) {
      check.expected += "; corrected: " + corrected->expectation.text();
    }
  }
  if (inconclusive) check.status = Status::inconclusive;
  add_sentence(check, quantity.note);
  check.trees = quantity.trees;
  if (quantity.verdict) check.level = baseline_level(quantity.verdict->found);
  if (!corrected) check.verdict = quantity.verdict;
  // As in `verify`, an order that rests on wrong digits does not pass.
  if (check.status == Status::pass && find_remark(check, reason::FewerDigits::code) != nullptr)
    check.status = Status::fail;
  check.error_constant = quantity.error_constant;
  return {{check}, {}, {}};
}

}  // namespace

void plan_check(StudyPlan& plan, StudyContext& context, const Entry& table) {
  const Entry* methods = table.find("method");
  const std::size_t count = methods == nullptr ? 1 : context.expanded(*methods).size();
  for (std::size_t index = 0; index < count; ++index) {
    Settings settings(context, table);
    const CheckTask printed = read_trial(settings, index, count);
    std::optional<CheckTask> corrected;
    if (const Entry* overrides = settings.find("corrected")) {
      Settings other(context, table, overrides);
      corrected = read_trial(other, index, count);
      other.finish();
      settings.inputs += other.inputs;
    }
    const std::string title = settings.text("name", settings.text("quantity"));
    Check check = make_check(printed.method.empty() ? title : printed.method, title);
    check.name =
        plan.unique(printed.method.empty() ? title : fmt::format("{}: {}", title, printed.method));
    check.expected = printed.expectation.text() + (settings.flag("ours") ? " (ours)" : "");
    const std::string note = settings.text("note");
    if (index + 1 == count) check.note = note;
    settings.finish();
    plan.add(
        {check.subject, title, check.name + settings.inputs,
         [=](const Progress& progress) { return run_check(check, printed, corrected, progress); },
         printed.timed, check});
  }
}

}  // namespace driftless::detail
