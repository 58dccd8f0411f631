#include <algorithm>
#include <cmath>
#include <numbers>

#include <driftless/convergence/detail/solver/bench.hpp>

namespace driftless::detail {
namespace {

/// Runs are shortened to about this many calls, since the solver may be in a slow language.
constexpr double cheap_run = 1000;
constexpr double longest_span = 5;
/// Over less time than this, a wrong answer is too near the right one.
constexpr double shortest_span = 0.1;

/// A trial may take this many times the calls that the forced pair would, and the least budget.
constexpr double cost_allowance = 20;
constexpr double least_budget = 4000;
/// With a few seconds of calls, even a solver of order 1 ends each trial.
constexpr double greatest_budget = 50'000;
/// Enough for this many Jacobians by differences is added.
constexpr double jacobians = 50;

/// A trial may have this many times the error of the forced pair. A global error is a sum of terms
/// of both signs, and so varies by a factor of 10 between like problems.
constexpr double error_allowance = 30;

/// A solver that ignores the tolerance keeps its error when that is divided by 100. That is called
/// a fault once the error is this many times the tolerance, which is beyond chance.
constexpr double stalled_error = 100;

/// Each hang takes the whole timeout.
constexpr int most_hangs = 2;

/// Tolerances nearer than this factor to the unit roundoff are not asked for.
constexpr double roundoff_clearance = 50;

/// Each step errs by about the tolerance at most, and on the forced pair the errors of one unit of
/// time add up. A step takes a call or more.
double allowance_for_tolerance(const Calibration& run) {
  return usual_allowance + 2 * run.calls_per_unit() * std::min(run.span, 1.0);
}

/// A number of two digits, so that a failing call is short to print.
double rounded(double x) {
  const double scale = std::pow(10.0, 1 - std::floor(std::log10(x)));
  return std::round(x * scale) / scale;
}

}  // namespace

const TrialSummary& Bench::calibration() {
  if (calibration_) return *calibration_;
  const TrialSummary& summary = calibration_.emplace();
  solver_->has_fixed_step() ? calibrate_step() : calibrate_tolerances();
  return summary;
}

void Bench::calibrate_tolerances() {
  TrialSummary& summary = calibration_.emplace();
  double span = longest_span;
  // For an error estimate of order 1, the work grows like this from one tolerance to the next.
  double growth = 10;
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
    if (tolerance < roundoff_clearance * solver_->settings.inner_roundoff) return;
    Calibration rung{tolerance, span};
    Trial next{forced_pair(),
               {0, span},
               {tolerance, tolerance},
               std::numeric_limits<double>::max(),
               static_cast<std::uint64_t>(greatest_budget)};
    const Attempt first = run(next);
    if (!summary.add(first) && first.fault) return;
    rung.error = first.error;
    rung.calls = first.run.calls;
    const bool has_stalled =
        !ladder_.empty() &&
        2 * rung.error * tolerance > ladder_.back().error * ladder_.back().tolerance;
    next.allowed = has_stalled ? stalled_error : allowance_for_tolerance(rung);
    // The tolerance that it does not take is then the one that limits its error.
    const bool takes_both =
        solver_->takes(&SolveOptions::rtol) && solver_->takes(&SolveOptions::atol);
    if (rung.error > next.allowed && !takes_both && !ladder_.empty()) return;
    if (rung.error > next.allowed && !summary.fault) summary.add(run(next));
    if (!ladder_.empty())
      growth = std::max(1.0, rung.calls_per_unit() / ladder_.back().calls_per_unit());
    ladder_.push_back(rung);
    span = rounded(std::min(longest_span, cheap_run / (growth * rung.calls_per_unit())));
    // The first three are worth a dearer run, since few faults show at a loose tolerance.
    if (span < shortest_span && tolerance < 1e-6) return;
    span = std::max(span, shortest_span);
  }
}

void Bench::calibrate_step() {
  // Multistep methods of up to eight steps are stable at this step size, and have left their start.
  constexpr double step = 1.0 / 128;
  constexpr double span = 1;
  // A method that converges at all has a smaller error there.
  constexpr double useless = 0.05;
  Trial trial{forced_pair(),
              {0, span},
              {.rtol = 0, .atol = 1, .step = step},
              useless,
              static_cast<std::uint64_t>(greatest_budget)};
  const Attempt first = run(trial);
  TrialSummary& summary = calibration_.emplace();
  if (!summary.add(first)) return;
  const CodeSettings& settings = solver_->settings;
  // With more steps, only a method that is not zero-stable gets a larger error.
  Trial finer = trial;
  finer.options.step = step / 8;
  finer.allowed = std::max({10 * first.error, 1e-9, 1e3 * settings.inner_roundoff,
                            1e4 * settings.tolerance, 1e4 * settings.coefficient_error});
  finer.budget *= 4;
  if (!summary.add(run(finer))) return;
  // Round-off in times of size 1000 is the largest noise of any trial.
  const double noise = std::max({1e-12, settings.inner_roundoff, settings.tolerance});
  const double tolerance = std::max(first.error * error_allowance / usual_allowance / 3, noise);
  ladder_.push_back({tolerance, span, step, 0, first.run.calls});
  // A start that is not even consistent errs on y' = 1 too, and the row of the order says so.
  trial.problem = constant_rate();
  exact_tolerance_ = std::max({1e-9, settings.inner_roundoff, run(trial).error});
}

bool Bench::is_usable() {
  calibration();
  return !ladder_.empty();
}

const Calibration& Bench::tight() {
  calibration();
  return ladder_.at(ladder_.size() - 1);
}

const Calibration& Bench::affordable(double units) {
  constexpr double moderate = 1e-8;
  calibration();
  const auto found = std::find_if(ladder_.rbegin(), ladder_.rend(), [&](const Calibration& rung) {
    return rung.tolerance > moderate && rung.calls_per_unit() * units <= 2 * cheap_run;
  });
  return found == ladder_.rend() ? ladder_.at(0) : *found;
}

Trial Bench::trial(TrialProblem problem, std::vector<double> times, const Calibration& like,
                   double units) {
  const double budget =
      std::min(least_budget + cost_allowance * like.calls_per_unit() * units, greatest_budget) +
      jacobians * static_cast<double>(problem.rates.size() + times.size());
  return {std::move(problem),
          std::move(times),
          {.rtol = like.tolerance, .atol = like.tolerance, .step = like.step},
          std::max(usual_allowance, error_allowance * like.error),
          static_cast<std::uint64_t>(rounded(budget))};
}

Trial Bench::trial(TrialProblem problem, std::vector<double> times) {
  return trial(std::move(problem), std::move(times), tight(), tight().span);
}

Trial Bench::exact_trial(TrialProblem problem, std::vector<double> times) {
  Trial made = trial(std::move(problem), std::move(times), tight(), 1);
  made.allowed = usual_allowance;
  if (solver_->has_fixed_step()) made.options.rtol = made.options.atol = exact_tolerance_;
  return made;
}

std::vector<double> Bench::times_between(double start, double end, int outputs) {
  const double unit = tight().step.value_or(0);
  std::vector<double> times{start};
  for (int k = 1; k <= outputs; ++k) {
    // Multiples of the golden ratio spread the outputs over all places within a step.
    const double jitter = std::fmod(k * std::numbers::phi, 1.0);
    const double share = std::round(1e4 * (k - 0.9 * jitter) / (outputs + 0.2)) / 1e4;
    double offset = share * (end - start);
    if (unit > 0) offset = unit * std::round(offset / unit);
    if (start + offset != times.back() && start + offset != end) times.push_back(start + offset);
  }
  times.push_back(end);
  return times;
}

std::vector<double> Bench::usual_times(double start, double end) {
  constexpr int few = 3;
  return times_between(start, end, trusts_outputs_ ? few : 0);
}

Attempt Bench::run(const Trial& trial) {
  if (hangs_ >= most_hangs) throw TrialsAbandoned();
  if (progress_) progress_(0);
  Attempt result = attempt(*solver_, trial);
  if (result.run.outcome == SolveRun::Outcome::hung) ++hangs_;
  return result;
}

TrialFault Bench::with_fewest_outputs(Trial trial, const TrialFault& fault) {
  const double start = trial.times.front();
  const double end = trial.times.back();
  const std::size_t count = trial.times.size();
  if (count == 2 || fault.outcome == SolveRun::Outcome::hung) return fault;
  std::vector<std::vector<double>> candidates{{start, fault.time}};
  if (const double between = fault.time != end ? fault.time : trial.times[count - 2]; count > 3)
    candidates.push_back({start, between, end});
  for (std::vector<double>& times : candidates) {
    trial.times = std::move(times);
    const std::optional<TrialFault> smaller = run(trial).fault;
    if (smaller && smaller->kind == fault.kind && smaller->outcome == fault.outcome)
      return *smaller;
  }
  return fault;
}

TrialSummary Bench::run_all(const std::vector<Trial>& trials) {
  TrialSummary summary;
  for (const Trial& trial : trials) {
    const Attempt result = run(trial);
    summary.add(result);
    if (!result.fault) continue;
    summary.fault = with_fewest_outputs(trial, *result.fault);
    break;
  }
  return summary;
}

}  // namespace driftless::detail
