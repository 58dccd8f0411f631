#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/verdict/solver_words.hpp>

namespace driftless::detail {
namespace {

using Kind = TrialFault::Kind;
using Outcome = SolveRun::Outcome;

/// With all its digits, and as a float in every language.
std::string number_text(double x) {
  const std::string text = fmt::format("{}", std::isnan(x) ? std::abs(x) : x);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string list_text(const std::vector<double>& values) {
  std::vector<std::string> texts;
  std::ranges::transform(values, std::back_inserter(texts), number_text);
  return "[" + joined(texts) + "]";
}

std::string call_text(const TrialFault& fault) {
  std::string field = fmt::format("lambda t, y: np.array([{}], float)", joined(fault.formulas));
  if (fault.needs_derivatives) field = "driftless.WithDerivatives(" + field + ")";
  std::string text = fmt::format("solve({}, np.array({}), np.array({})", field,
                                 list_text(fault.call.times), list_text(fault.call.start));
  for (const auto& [name, option] : solve_options) {
    if (const std::optional<double>& value = fault.call.options.*option)
      text += fmt::format(", {}={}", name, number_text(*value));
  }
  return text + ")";
}

std::string no_answer_text(const TrialFault& fault) {
  const bool has_solution = !fault.expected.empty() && std::isfinite(fault.expected.front());
  const std::string expected =
      has_solution ? fmt::format("; expected {} at t = {}", list_text(fault.expected), fault.time)
                   : "; expected it to give up";
  switch (fault.outcome) {
    case Outcome::over_budget:
      return fmt::format("has not ended after {} calls{}", fault.call.budget, expected);
    case Outcome::gave_up:
      return fmt::format("gives up ({}){}", fault.message, expected);
    case Outcome::wrong_count:
      return "returns " + fault.message;
    default:
      return "has no answer: " + fault.message;
  }
}

std::string outcome_text(const TrialFault& fault) {
  switch (fault.kind) {
    case Kind::no_answer:
      return no_answer_text(fault);
    case Kind::wrong_state:
      return fmt::format("returns {} at t = {}; expected {}, to within {}",
                         list_text(fault.obtained), fault.time, list_text(fault.expected),
                         scientific(fault.allowed, 1));
    case Kind::no_solution:
      return fmt::format(
          "returns {} at t = {}, which the solution does not reach; expected it to give up",
          list_text(fault.obtained), fault.time);
    case Kind::call_outside:
      return fmt::format("calls the field at t = {}; expected only times within the interval",
                         fault.time);
    case Kind::long_step:
      return fmt::format(
          "makes no call between t = {:.6g} and {:.6g}; expected no step longer than {}",
          fault.time, fault.time + fault.size, fault.call.options.max_step.value_or(0));
    case Kind::first_step_ignored:
      return "makes no call within its first step whose time scales with first_step; expected one "
             "at each stage";
    case Kind::rtol_ignored:
      return fmt::format(
          "returns {} at t = {}, digit for digit as with 100 times that rtol; expected {}",
          list_text(fault.obtained), fault.time, list_text(fault.expected));
    case Kind::not_repeated:
      return fmt::format(
          "returns {} after a solve of another problem; expected {}, as it returned before",
          list_text(fault.obtained), list_text(fault.expected));
  }
  return "";
}

std::string short_text(const TrialFault& fault) {
  constexpr std::array outcomes{
      "", "gives up", "over its budget of calls", "wrong number of states", "crashes", "no answer"};
  constexpr std::array kinds{"",
                             "",
                             "success without a solution",
                             "a call outside",
                             "a longer step",
                             "ignored",
                             "other digits",
                             "rtol is ignored"};
  if (fault.kind == Kind::no_answer) return outcomes.at(static_cast<std::size_t>(fault.outcome));
  if (fault.kind != Kind::wrong_state) return kinds.at(static_cast<std::size_t>(fault.kind));
  if (!std::isfinite(fault.size)) return "a state that is not finite";
  return fmt::format("error {}, allowed {}", scientific(fault.size, 1),
                     scientific(fault.allowed, 1));
}

}  // namespace

std::string describe(const TrialFault& fault) {
  return call_text(fault) + " " + outcome_text(fault);
}

std::string describe(const TrialSummary& summary) {
  if (summary.fault) return "no (" + short_text(*summary.fault) + ")";
  if (summary.refusals == summary.solves) return "yes (gives up)";
  const std::string calls = fmt::format("{:.0f} calls", summary.most_calls);
  // An error far below the tolerance is that of a problem which every method solves exactly.
  if (summary.largest_error < 1e-3) return "yes (" + calls + ")";
  return fmt::format("yes (error {:.2g} tol, {})", summary.largest_error, calls);
}

std::string describe(const SolverWork& work) {
  const SolverPoint& middle = work.points.at(work.points.size() / 2);
  return fmt::format("error {} in {:.0f} calls", scientific(middle.error, 1), middle.calls);
}

}  // namespace driftless::detail
