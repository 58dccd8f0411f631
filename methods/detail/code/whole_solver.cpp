#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/code/system_data.hpp>
#include <driftless/methods/detail/code/whole_solver.hpp>

namespace driftless::detail {
namespace {

using Outcome = SolveRun::Outcome;

/// Notes the time of each call, and picks out those of a Jacobian by differences.
class CallRecord {
 public:
  CallRecord(SolveRun& run, std::uint64_t budget) : run_(&run), budget_(budget) {}

  /// Whether the state has doubled in the second half of the budget.
  [[nodiscard]] bool is_growing() const { return largest_[1] > 2 * largest_[0]; }

  void operator()(double t, std::span<const double> x) {
    // Successive columns differ in two variables: the one moved back, and the one moved now.
    constexpr std::size_t changes_between_columns = 2;
    const bool is_near_last =
        !last_.empty() && t == run_->call_times.back() &&
        std::inner_product(x.begin(), x.end(), last_.begin(), std::size_t{0}, std::plus(),
                           std::not_equal_to()) <= changes_between_columns;
    columns_ = is_near_last ? columns_ + 1 : 0;
    if (x.size() > changes_between_columns + 1 && columns_ + 1 >= x.size())
      run_->uses_jacobian = true;
    if (!last_.empty()) note_distance(t, x);
    run_->call_times.push_back(t);
    if (const std::size_t half = 2 * run_->call_times.size() / (budget_ + 1); half < 2)
      largest_.at(half) = std::max(largest_.at(half), std::abs(x.front()));
    // An iteration also changes few variables once it has nearly converged.
    if (columns_ <= 1) run_->stage_times.push_back(t);
    last_.assign(x.begin(), x.end());
  }

 private:
  void note_distance(double t, std::span<const double> x) {
    // Increments of difference quotients lie between the square and the cube root of the roundoff.
    constexpr double shortest = 1e-12;
    constexpr double longest = 1e-5;
    double distance = std::abs(t - run_->call_times.back());
    for (std::size_t i = 0; i < x.size(); ++i)
      distance = std::max(distance, std::abs(x[i] - last_[i]));
    if (shortest < distance && distance < longest) run_->has_close_calls = true;
  }

  SolveRun* run_;
  std::uint64_t budget_;
  std::array<double, 2> largest_{};
  System::Vector last_;
  std::size_t columns_ = 0;
};

void check_count(const SolveCall& call, SolveRun& run) {
  const std::size_t wanted = call.times.size() - 1;
  const auto odd = std::ranges::find_if(
      run.states, [&](const System::Vector& state) { return state.size() != call.start.size(); });
  if (odd != run.states.end()) {
    run.message = fmt::format("a state of {} numbers, not {}", odd->size(), call.start.size());
  } else if (run.states.size() != wanted) {
    run.message = fmt::format("{} states, not {}", run.states.size(), wanted);
  }
  if (!run.message.empty()) run.outcome = Outcome::wrong_count;
}

}  // namespace

SolveOptions WholeSolver::without_others(SolveOptions options) const {
  for (const auto& [name, option] : solve_options) {
    if (!takes(option)) (options.*option).reset();
  }
  return options;
}

SolveRun WholeSolver::run(const Problem& problem, const SolveCall& call) const {
  Deadline::check();
  SolveRun run;
  SystemData data(problem);
  data.budget = call.budget;
  CallRecord record(run, call.budget);
  data.on_evaluation = std::ref(record);
  const auto end_with = [&](Outcome outcome, const char* message) {
    run.outcome = outcome;
    run.message = message;
  };
  try {
    run.states = solve_(System(data), call.times, call.start, without_others(call.options));
    check_count(call, run);
  } catch (const OutOfTime&) {
    throw;
  } catch (const CallsExhausted&) {
    run.outcome = Outcome::over_budget;
  } catch (const ProgramHang& hang) {
    end_with(Outcome::hung, hang.what());
  } catch (const ProgramFailure& failure) {
    end_with(Outcome::broke, failure.what());
  } catch (const std::exception& error) {
    end_with(Outcome::gave_up, error.what());
  }
  run.would_give_up_on_overflow =
      data.is_over_budget() && record.is_growing() && run.outcome == Outcome::gave_up;
  if (data.is_over_budget() && run.outcome != Outcome::hung) end_with(Outcome::over_budget, "");
  run.calls = data.calls;
  run.has_asked_for_jacobian = data.has_asked_for_jacobian;
  run.has_met_nan = data.has_met_nan;
  run.uses_jacobian = run.uses_jacobian || data.has_asked_for_jacobian;

  return run;
}

}  // namespace driftless::detail
