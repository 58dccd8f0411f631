#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/families/program/habits.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {
namespace {

/// The largest entry of a + factor b.
double size_of_sum(System::Vector a, double factor, const System::Vector& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return max_norm(a);
}

/// Steps from one point, to find where the work of the code changes with h.
class JumpSearch {
 public:
  JumpSearch(const OutsideCode& code, SystemData& data, System::Vector x)
      : code_(code), data_(data), x_(std::move(x)) {}

  /// Measurements take steps up to 1/2. Only code that shows no change there is given longer ones,
  /// since an iteration may lose its root at those.
  void run() {
    constexpr double measured = StepHabits::usual_longest_step;
    constexpr double longest = 4;
    constexpr std::size_t most_changes = 3;
    std::vector<std::pair<Trial, Trial>> changes;
    for (Trial last = at(0x1p-12); last.h < (changes.empty() ? longest : measured);) {
      const Trial next = at(last.h * (last.h < measured / 8 ? 8 : 2));
      if (next.y.empty()) break;
      if (!last.y.empty() && next.work != last.work) changes.emplace_back(last, next);
      last = next;
    }
    data_.habits.iterates = !changes.empty();
    data_.habits.levels_off = !changes.empty() && changes.back().second.h < measured;
    for (const auto& [low, high] : std::span(changes).last(std::min(changes.size(), most_changes)))
      data_.habits.largest_jump = std::max(data_.habits.largest_jump, jump_between(low, high));
  }

 private:
  struct Trial {
    double h;
    /// Empty if the step fails.
    System::Vector y = {};
    std::uint64_t work = 0;
  };

  Trial at(double h) {
    const std::uint64_t before = evaluation_count;
    try {
      System::Vector y = take_step(code_, data_, 0, x_, h);
      return std::isfinite(max_norm(y)) ? Trial{h, std::move(y), evaluation_count - before}
                                        : Trial{h};
    } catch (const StepFailed&) {
      return {h};
    }
  }

  double jump_between(Trial low, Trial high) {
    while (high.h - low.h > 4 * std::numeric_limits<double>::epsilon()) {
      Trial middle = at((low.h + high.h) / 2);
      if (middle.y.empty()) return 0;
      (middle.work == low.work ? low : high) = std::move(middle);
    }
    return size_of_sum(high.y, -1, low.y);
  }

  const OutsideCode& code_;
  SystemData& data_;
  System::Vector x_;
};

void require_a_sensible_step(const OutsideCode& code, SystemData& data, const Problem& problem,
                             const System::Vector& x) {
  // The field of a probe is of size 1, so no scheme moves the state this many times h.
  constexpr double farthest = 100;
  std::optional<std::string> refusal;
  bool has_stepped = false;
  for (const double h : {0x1p-4, 0x1p-8, 0x1p-14}) {
    try {
      const System::Vector y = take_step(code, data, 0, x, h);
      if (!std::ranges::all_of(y, [](double value) { return std::isfinite(value); }))
        throw StepFailed("the new state is not finite");
      for (std::size_t i = 0; i < x.size(); ++i) {
        if (std::abs(y[i] - x[i]) <= farthest * h) continue;
        throw ProgramFailure(
            fmt::format("a step of h = {:.3g} on {} took x{} from {:.6g} to {:.6g}; the answer "
                        "must be the new state, and not its change",
                        h, problem.name(), i + 1, x[i], y[i]));
      }
      has_stepped = true;
    } catch (const StepFailed& failure) {
      refusal = failure.what();
    }
  }
  if (!has_stepped)
    throw ProgramFailure(
        fmt::format("every step on {} fails, at every step size that was tried: {}", problem.name(),
                    refusal.value_or("")));
}

/// Empty unless a short step follows the field forwards, and not backwards.
std::string fault_of_negative_steps(const OutsideCode& code, SystemData& data,
                                    const System::Vector& x) {
  constexpr double h = 0x1p-10;
  // At so short a step, a consistent scheme differs from Euler's by far less than this fraction.
  constexpr double share = 0.1;
  System::Vector rate(x.size());
  data.field(0, x, rate);
  std::string refusal;
  const auto follows_field = [&](double step) {
    try {
      System::Vector y = take_step(code, data, 0, x, step);
      for (std::size_t i = 0; i < x.size(); ++i) y[i] -= x[i];
      return size_of_sum(y, -step, rate) < share * h * max_norm(rate);
    } catch (const StepFailed& failure) {
      refusal = fmt::format(" ({})", failure.what());
      return false;
    }
  };
  if (!follows_field(h) || follows_field(-h)) return "";
  return fmt::format(
      "it does not step backwards when h is negative{}. If it is not meant to, give `backward = "
      "false`; else look for abs(h), or for a loop that runs while t < t_end",
      refusal);
}

/// Empty unless a step that goes on from the last differs from the same step taken afresh.
std::string fault_of_memory(const OutsideCode& code, SystemData& data, System::Vector x) try {
  constexpr double h = StepHabits::usual_longest_step / 2;
  // A multistep method starts with a few steps of another kind.
  constexpr int steps = 6;
  // A guess from the last step may change the result by what an iteration leaves undone, and a
  // compensated sum by rounding.
  const double allowed = 100 * std::max({code.settings.tolerance, code.settings.inner_roundoff,
                                         data.habits.largest_jump, 1e-14});
  const System::Vector start = x;
  for (int n = 0; n + 1 < steps; ++n) x = take_step(code, data, n * h, x, h);
  const System::Vector chained = take_step(code, data, (steps - 1) * h, x, h);
  take_step(code, data, 0, start, h / 2);
  const double gap = size_of_sum(take_step(code, data, (steps - 1) * h, x, h), -1, chained);
  if (!(gap > allowed)) return "";
  return fmt::format(
      "a step that goes on from the last differs by {} from the same step taken afresh, so single "
      "steps do not tell what a run does. Look for a stale slope, force or Jacobian that it keeps "
      "between steps",
      scientific(gap, 1));
} catch (const StepFailed&) {
  return "";
}

/// An iteration comes back to each of its stage times. It is Newton's if there is a Jacobian too.
bool stops_newton_early(const OutsideCode& code, SystemData& data, const System::Vector& x) {
  constexpr double h = 0x1p-4;
  // Once an iteration has converged, its last two iterates differ by far less than this times h.
  constexpr double unconverged = 0.01;
  std::map<double, std::vector<System::Vector>> arguments;
  data.on_evaluation = [&](double t, std::span<const double> at) {
    arguments[t].emplace_back(at.begin(), at.end());
  };
  try {
    take_step(code, data, 0, x, h);
  } catch (const StepFailed&) {
    arguments.clear();
  }
  data.on_evaluation = nullptr;

  const auto is_a_difference_quotient = [&](const System::Vector& at) {
    return std::inner_product(at.begin(), at.end(), x.begin(), 0, std::plus(),
                              std::not_equal_to()) == 1;
  };
  if (!data.has_asked_for_jacobian && std::ranges::none_of(arguments[0], is_a_difference_quotient))
    return false;
  arguments.erase(0);
  double last_change = 0;
  for (const auto& [time, iterates] : arguments) {
    if (iterates.size() < 2) return false;
    last_change =
        std::max(last_change, size_of_sum(iterates.back(), -1, iterates[iterates.size() - 2]));
  }
  return last_change > unconverged * h;
}

}  // namespace

StepHabits observe_habits(const OutsideCode& code) {
  const Problem problem = probes_of(code.settings.needs).front();
  SystemData data(problem);
  const System::Vector x = to_reals<double>(problem.start());
  require_a_sensible_step(code, data, problem, x);
  JumpSearch(code, data, x).run();
  data.habits.stops_newton_early = stops_newton_early(code, data, x);
  data.habits.obstacle = fault_of_negative_steps(code, data, x);
  if (data.habits.obstacle.empty()) data.habits.obstacle = fault_of_memory(code, data, x);
  return data.habits;
}

}  // namespace driftless::detail
