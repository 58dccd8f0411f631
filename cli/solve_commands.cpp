
#include <fmt/format.h>

#include <driftless/convergence/drift.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/observables.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/verdicts/detail/backward/modified.hpp>

#include "arguments.hpp"
#include "json.hpp"
#include "trajectory.hpp"

// run, reference and drift: the commands that follow one orbit.
namespace driftless::cli {
namespace {

BigFloat change_of_energy(const Problem& problem, const Orbit& orbit) {
  std::vector<BigFloat> start = detail::starting_point(problem.data(), orbit.precision().bits);
  return detail::observables_at(problem, orbit.time(), orbit.state()).front() -
         detail::observables_at(problem, start.back(), std::span(start).first(problem.dimension()))
             .front();
}

TimeGrid grid_of(const Arguments& arguments, const Problem& problem) {
  const Constant h = Arguments::constant("--h", arguments.h);
  if (arguments.steps) return TimeGrid::of_steps(h, *arguments.steps);
  if (!arguments.t_end && !problem.t_end()) throw InputError("give --steps or --t-end");
  return TimeGrid::until(problem.t_start(), arguments.end_time(problem), h);
}

std::vector<Constant> reference_times(const Arguments& arguments, const Problem& problem) {
  std::vector<Constant> times;
  if (!arguments.times.empty()) {
    const std::string text =
        detail::decode_text(detail::read_file(arguments.times, 4 * detail::limits::file_bytes));
    for (std::size_t number = 0; const std::string& line : detail::split(text, '\n')) {
      const std::string place = fmt::format("{}:{}", arguments.times, ++number);
      if (!detail::trimmed(line).empty()) times.push_back(Arguments::constant(place.c_str(), line));
    }
    if (times.empty()) throw InputError(arguments.times + ": expected a time on each line");
    return times;
  }
  const Constant end = arguments.end_time(problem);
  for (long i = 0; !arguments.trajectory.empty() && i < arguments.points; ++i)
    times.push_back(problem.t_start() + (end - problem.t_start()) * fraction(i, arguments.points));
  times.push_back(end);
  return times;
}

void show_state(const Arguments& arguments, const Problem& problem, const BigFloat& t,
                const std::vector<BigFloat>& state, int digits, const Json& facts,
                std::span<const long double> zero_within = {}) {
  std::vector<std::string> values;
  values.reserve(state.size());
  for (const BigFloat& x : state) values.push_back(x.text(digits));
  Json observables = Json::object();
  const std::vector<std::string> names = problem.observables();
  for (std::size_t k = 0; const BigFloat& value : detail::observables_at(problem, t, state))
    observables[names[k++]] = value.text(digits);
  Json bounds = Json::object();
  for (std::size_t i = 0; i < zero_within.size(); ++i) {
    // A bound is rounded up, and may be too small for a double.
    if (zero_within[i] > 0)
      bounds[problem.variables()[i]] = detail::scientific(1.05L * zero_within[i], 2);
  }
  if (arguments.json) {
    Json json{{"t", t.text(digits)}};
    json["state"] = values;
    json["variables"] = problem.variables();
    if (!observables.empty()) json["observables"] = observables;
    json.update(facts);
    if (!bounds.empty()) json["zero_within"] = bounds;
    return print_json(json);
  }
  std::string text = fmt::format("t = {}\n", t.text(digits));
  for (std::size_t i = 0; i < values.size(); ++i)
    text += fmt::format("{} = {}\n", problem.variables()[i], values[i]);
  for (const auto& [name, value] : observables.items())
    text += fmt::format("{} = {}\n", name, value.get<std::string>());
  for (const auto& [name, bound] : bounds.items())
    text += fmt::format("{} is zero within {}\n", name, bound.get<std::string>());
  for (const auto& [key, value] : facts.items()) {
    if (key != "error")
      text +=
          fmt::format("{}: {}\n", key, value.is_string() ? value.get<std::string>() : value.dump());
  }
  print(text);
}

}  // namespace

int run_command(const Arguments& arguments) {
  const Scheme scheme(arguments.load(arguments.method));
  const Problem problem = arguments.load_problem();
  check_trajectory_file(arguments);
  const TimeGrid grid = grid_of(arguments, problem);
  const auto orbit = scheme.orbit(problem, arguments.chosen_precision().value_or(Precision{}));
  std::optional<Trajectory> trajectory;
  std::function<void()> observe;
  if (!arguments.trajectory.empty()) {
    Trajectory& file = trajectory.emplace(arguments, problem,
                                          (grid.steps + arguments.every - 1) / arguments.every + 1);
    observe = [&] {
      if (orbit->steps_taken() % arguments.every == 0) file.add(*orbit);
    };
    orbit->start(problem, grid.h);
    observe();
  }
  // The last state is kept, whatever --every leaves out.
  const auto finish_trajectory = [&] {
    if (!trajectory) return;
    if (orbit->steps_taken() % arguments.every != 0) trajectory->add(*orbit);
    trajectory->finish();
  };
  ProgressLine line;
  StepResult result;
  try {
    result = integrate(*orbit, problem, grid, observe, line.fraction_of("run"));
  } catch (...) {
    // The steps before a program's failure are kept, like those before a failed step.
    finish_trajectory();
    throw;
  }
  line.clear();
  finish_trajectory();
  Json facts{{"steps", orbit->steps_taken()}, {"precision", orbit->precision().name()}};
  if (trajectory && arguments.json) facts["columns"] = trajectory->columns();
  if (problem.is_dissipative()) facts["change_of_H"] = change_of_energy(problem, *orbit).text(6);
  if (grid.last_step && result) facts["last_step"] = grid.last_step->text();
  if (const auto parasite =
          orbit->history() != nullptr ? orbit->history()->parasite() : std::nullopt)
    facts["parasitic"] = detail::describe(*parasite);
  BigFloat t = orbit->time();
  if (!result) {
    facts["error"] = orbit->describe(result);
    message("error: " + orbit->describe(result) + "; the last good state follows");
  } else {
    t = detail::time_after(problem, grid, grid.steps).approximate(orbit->precision().bits);
  }
  show_state(arguments, problem, t, orbit->state(), 0, facts);
  if (result.status == StepStatus::too_large) return bad_input;
  return result ? all_holds : numerical_failure;
}

int reference_command(const Arguments& arguments) {
  const Problem problem = arguments.load_problem();
  check_trajectory_file(arguments);
  const std::vector<Constant> times = reference_times(arguments, problem);
  ProgressLine line;
  const ReferenceSolution solution =
      solve_reference(problem, times, arguments.digits, line.fraction_of("reference pass"));
  line.clear();
  // Two more digits are right too, and keep the rounding of the text below 10^-digits.
  const int shown = arguments.digits + 2;
  const long bits = bits_for_digits(shown) + 16;
  Json facts{{"digits", arguments.digits},
             {"working_digits", solution.working_digits},
             {"steps", solution.steps}};
  if (!arguments.trajectory.empty()) {
    Trajectory trajectory(arguments, problem, std::ssize(times));
    if (arguments.json) facts["columns"] = trajectory.columns();
    for (std::size_t i = 0; i < times.size(); ++i)
      trajectory.add(times[i].approximate(bits), solution.states[i], shown);
    trajectory.finish();
    long double bound = 0;
    for (const auto& bounds : solution.zero_within)
      bound = std::max(bound, std::ranges::max(bounds));
    if (bound > 0)
      message("each 0 in the trajectory is zero within " + detail::scientific(1.05L * bound, 2));
  }
  show_state(arguments, problem, times.back().approximate(bits), solution.states.back(), shown,
             facts, solution.zero_within.back());
  return all_holds;
}

int drift_command(const Arguments& arguments) {
  const Scheme scheme(arguments.load(arguments.method));
  Problem problem = arguments.load_problem();
  const Precision precision = arguments.chosen_precision().value_or(Precision{});
  const TimeGrid grid = grid_of(arguments, problem);
  if (arguments.modified) {
    std::string note;
    problem = detail::with_modified_energy(scheme, problem, *arguments.modified, grid.h, note);
    if (!note.empty()) message("warning: " + note);
  }
  ProgressLine line;
  const Drift drift = measure_drift(scheme, problem, grid, precision, line.fraction_of("drift"));
  line.clear();
  if (!drift.failure.empty())
    message("error: " + drift.failure + "; the drift up to there follows");
  show(arguments, detail::DriftResult{drift, precision});
  return drift.failure.empty() ? all_holds : numerical_failure;
}

}  // namespace driftless::cli
