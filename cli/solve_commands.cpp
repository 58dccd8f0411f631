#include <fstream>
#include <set>

#include <fmt/format.h>

#include <driftless/convergence/drift.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/observables.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/verdicts/detail/backward/modified.hpp>

#include "arguments.hpp"
#include "json.hpp"

// run, reference and drift: the commands that follow one orbit.
namespace driftless::cli {
namespace {

/// Whether a file is as our trajectories are: a head, and then full rows of numbers that all have
/// the same count of digits.
bool is_a_trajectory(const std::string& path) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line) || !line.starts_with("t,")) return false;
  std::set<std::size_t> widths;
  std::set<std::size_t> counts;
  while (std::getline(file, line)) {
    // A run that was killed can leave a last row without its end.
    if (file.eof() && line.find_first_not_of("-+.,e0123456789") == std::string::npos) break;
    const std::vector<std::string> numbers = detail::split(line, ',');
    widths.insert(numbers.size());
    for (const std::string& number : numbers) {
      if (number == "inf" || number == "-inf" || number == "nan") continue;
      const std::string digits = detail::replaced(number.substr(0, number.find('e')), ".", "");
      if (digits.find_first_not_of("-0123456789") != std::string::npos) return false;
      if (number != "0")
        counts.insert(digits.size() - std::min(digits.find_first_not_of("-0"), digits.size()));
    }
    if (counts.size() > 1) return false;
  }
  return widths.size() == 1 && (counts.empty() || *counts.begin() >= 3);
}

/// Refuses to write over an input, or over anything else of the user's.
void check_trajectory_file(const Arguments& arguments) {
  const std::string& path = arguments.trajectory;
  std::error_code ignored;
  if (path.empty() ||
      (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)))
    return;
  if (arguments.surroundings.documents->holds_file(path))
    throw InputError(path + ": --trajectory names an input, which will not be replaced");
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_empty(path, ignored) &&
      !is_a_trajectory(path) && !std::filesystem::equivalent(path, "/dev/stdout", ignored))
    throw InputError(path +
                     ": driftless did not write this, and will not replace it; move it, or give "
                     "another --trajectory");
  if (!std::filesystem::exists(path, ignored)) detail::require_writable(path);
}

class Trajectory {
 public:
  Trajectory(const std::string& path, const Problem& problem) : problem_(problem), file_(path) {
    std::string head = "t";
    for (const std::string& name : problem.variables()) head += ',' + detail::csv_field(name);
    for (const std::string& name : problem.observables()) head += ',' + detail::csv_field(name);
    file_.write(head + '\n');
  }

  void add(const BigFloat& t, const std::vector<BigFloat>& state, int digits = 0) {
    std::string row = t.text(digits);
    for (const BigFloat& x : state) row += ',' + x.text(digits);
    for (const BigFloat& value : detail::observables_at(problem_, t, state))
      row += ',' + value.text(digits);
    file_.write(row + '\n');
  }

  void finish() { file_.finish(); }

 private:
  Problem problem_;
  detail::GrowingFile file_;
};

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
    Trajectory& file = trajectory.emplace(arguments.trajectory, problem);
    observe = [&] {
      if (orbit->steps_taken() % arguments.every == 0) file.add(orbit->time(), orbit->state());
    };
    orbit->start(problem, grid.h);
    observe();
  }
  // The last state is kept, whatever --every leaves out.
  const auto finish_trajectory = [&] {
    if (!trajectory) return;
    if (orbit->steps_taken() % arguments.every != 0) trajectory->add(orbit->time(), orbit->state());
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
    const Constant end =
        problem.t_start() + (grid.steps - 1) * grid.h + grid.last_step.value_or(grid.h);
    t = end.approximate(orbit->precision().bits);
  }
  show_state(arguments, problem, t, orbit->state(), 0, facts);
  if (result.status == StepStatus::too_large) return bad_input;
  return result ? all_holds : numerical_failure;
}

int reference_command(const Arguments& arguments) {
  const Problem problem = arguments.load_problem();
  check_trajectory_file(arguments);
  const Constant end = arguments.end_time(problem);
  std::vector<Constant> times;
  for (long i = 0; !arguments.trajectory.empty() && i < arguments.points; ++i) {
    times.push_back(problem.t_start() + (end - problem.t_start()) * fraction(i, arguments.points));
  }
  times.push_back(end);
  ProgressLine line;
  const ReferenceSolution solution =
      solve_reference(problem, times, arguments.digits, line.fraction_of("reference pass"));
  line.clear();
  // Two more digits are right too, and keep the rounding of the text below 10^-digits.
  const int shown = arguments.digits + 2;
  const long bits = bits_for_digits(shown) + 16;
  if (!arguments.trajectory.empty()) {
    Trajectory trajectory(arguments.trajectory, problem);
    for (std::size_t i = 0; i < times.size(); ++i)
      trajectory.add(times[i].approximate(bits), solution.states[i], shown);
    trajectory.finish();
    long double bound = 0;
    for (const auto& bounds : solution.zero_within)
      bound = std::max(bound, std::ranges::max(bounds));
    if (bound > 0)
      message("each 0 in the trajectory is zero within " + detail::scientific(1.05L * bound, 2));
  }
  show_state(arguments, problem, end.approximate(bits), solution.states.back(), shown,
             {{"digits", arguments.digits},
              {"working_digits", solution.working_digits},
              {"steps", solution.steps}},
             solution.zero_within.back());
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
