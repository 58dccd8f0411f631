// After N steps of a fixed size, the error on the first trees that are wrong is a + b N, once the
// parasitic solutions have died out. The start leaves a, and each later step adds b. If those trees
// have m vertices, the global order is m - 1 unless b = 0, and then it is m.
#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/solver/tree_runs.hpp>

namespace driftless::detail {
namespace {

using Doubt = RunOrder::Doubt;

constexpr double history_step = 0.125;
/// It is a multiple of the period of every root of unity that a weakly stable method may have.
constexpr int steps_of_a_stretch = 12;
/// The parasitic roots of BDF6 have the modulus 0.86, so its start takes 200 steps to die out.
constexpr int longest_stretch = 16 * steps_of_a_stretch;

class HistoryRun {
 public:
  /// It has the state after each of `steps`.
  HistoryRun(Bench& bench, const TreeBlock& block, const std::vector<int>& steps,
             double h = history_step)
      : block_(block),
        trial_{block.problem(), {0}, {.rtol = 1, .atol = 1, .step = h}, HUGE_VAL},
        noise_(noise_on_trees(bench.solver())) {
    // An iteration may take a call for each variable, and one for each level of the tree.
    constexpr int calls_per_step = 1000;
    for (const int n : steps) trial_.times.push_back(n * h);
    trial_.budget = calls_per_step * static_cast<std::uint64_t>(steps.back());
    attempt = bench.run(trial_);
  }

  [[nodiscard]] double error(std::size_t output, std::size_t i) const {
    return attempt.run.states[output][i] - std::pow(time(output), order(i));
  }
  [[nodiscard]] double noise(std::size_t output, std::size_t i) const {
    return noise_ * std::max(1.0, std::pow(time(output), order(i)));
  }

  /// The output and the variable whose error is most times its noise, and that factor.
  [[nodiscard]] std::tuple<std::size_t, std::size_t, double> worst() const {
    std::tuple<std::size_t, std::size_t, double> found{0, 0, 0};
    for (std::size_t k = 0; k < attempt.run.states.size(); ++k) {
      for (std::size_t i = 0; i < block_.members().size(); ++i) {
        const double ratio = std::abs(error(k, i)) / noise(k, i);
        if (!(ratio <= std::get<2>(found))) found = {k, i, std::isnan(ratio) ? HUGE_VAL : ratio};
      }
    }
    return found;
  }

  [[nodiscard]] TrialFault fault_at(const WholeSolver& solver, std::size_t output,
                                    std::size_t i) const {
    TrialFault fault = fault_in(solver, trial_, TrialFault::Kind::wrong_state);
    fault.time = time(output);
    fault.expected = trial_.problem.solution(fault.time);
    fault.obtained = attempt.run.states[output];
    fault.size = std::abs(error(output, i));
    fault.allowed = noise(output, i);
    return fault;
  }

  Attempt attempt;

 private:
  [[nodiscard]] double time(std::size_t output) const { return trial_.times[output + 1]; }
  [[nodiscard]] int order(std::size_t i) const { return TreeBlock::order_of(block_.members()[i]); }

  const TreeBlock& block_;
  Trial trial_;
  double noise_;
};

enum class Trend : std::uint8_t { constant, growing, unknown };

/// Whether b is 0 on every tree of the block.
Trend trend_of(Bench& bench, const TreeBlock& block) {
  // The change over two stretches must agree to this fraction to count as b N.
  constexpr double linear = 0.01;
  // The noise is a bound for the worst case, and a change is measured far more closely than that.
  constexpr double usual_noise = 0.05;
  for (int n = steps_of_a_stretch + 1; n <= longest_stretch + 1; n = 2 * n - 1) {
    const HistoryRun run(bench, block, {n, n + steps_of_a_stretch, n + 2 * steps_of_a_stretch});
    if (!run.attempt.run.has_finished()) break;
    bool is_constant = true;
    for (std::size_t i = 0; i < block.members().size(); ++i) {
      if (TreeBlock::order_of(block.members()[i]) < TreeBlock::order_of(block.members().back()))
        continue;
      const double early = run.error(1, i) - run.error(0, i);
      const double late = run.error(2, i) - run.error(1, i);
      const double noise = usual_noise * run.noise(2, i);
      if (std::abs(late) * linear > noise && std::abs(late - early) < linear * std::abs(late))
        return Trend::growing;
      is_constant = is_constant && std::abs(late) <= noise;
    }
    // Round-off grows like t^m, and hides the error of a step in the end.
    if (is_constant) return Trend::constant;
  }
  return Trend::unknown;
}

/// Whether b falls faster than h^m, as where a step has a linear operator of its own.
bool falls_too_fast(Bench& bench, const TreeBlock& block) {
  constexpr int n = 4 * steps_of_a_stretch;
  const std::size_t top = block.members().size() - 1;
  const HistoryRun coarse(bench, block, {n, 2 * n});
  const HistoryRun fine(bench, block, {2 * n, 4 * n}, history_step / 2);
  if (!coarse.attempt.run.has_finished() || !fine.attempt.run.has_finished()) return false;
  const auto gain = [&](const HistoryRun& run) {
    return std::abs(run.error(1, top) - run.error(0, top));
  };
  // One more power of h would give the factor 2.
  return gain(coarse) > 1.5 * std::ldexp(gain(fine) + fine.noise(1, top),
                                         TreeBlock::order_of(block.members()[top]) - 1);
}

/// The order of the steps after the start, as far as quadratures tell. On those, the errors of the
/// start do not spread from smaller trees to larger ones.
int order_on_quadratures(Bench& bench, int known) {
  int order = known;
  while (order < deepest_run &&
         trend_of(bench, TreeBlock({TreeBlock::quadrature(order + 1)})) == Trend::constant)
    ++order;
  return order;
}

/// For an error that the start leaves on the trees with `order` vertices, and that does not grow.
RunOrder limited_by_start(Bench& bench, RunOrder found, int order) {
  found.lowest = order;
  found.tree.clear();
  if (const int own = order_on_quadratures(bench, order); own > order) found.own_order = own;
  return found;
}

/// A two-step method may keep the error of its start to the odd steps.
const std::vector<int> early_steps{steps_of_a_stretch, steps_of_a_stretch + 1,
                                   2 * steps_of_a_stretch};

/// What follows from an error of `ratio` times the noise, on one member of a block.
std::pair<RunOrder, Trend> examine_error(Bench& bench, const TreeBlock& block, std::size_t member,
                                         std::size_t output, double ratio, int order) {
  RunOrder found{order - 1, Doubt::none, TreeBlock::name_of(block.members()[member]),
                 ratio * noise_on_trees(bench.solver())};
  const TreeBlock smallest({block.members()[member]});
  const HistoryRun alone(bench, smallest, early_steps);
  if (alone.attempt.run.has_finished())
    found.fault = alone.fault_at(bench.solver(), output, smallest.members().size() - 1);
  const bool is_clear = ratio >= clearance_on_trees(bench.solver());
  const Trend trend = is_clear ? trend_of(bench, block) : Trend::unknown;
  if (trend == Trend::unknown) found.doubt = is_clear ? Doubt::no_trend : Doubt::small_error;
  if (trend == Trend::growing && falls_too_fast(bench, smallest)) found.doubt = Doubt::no_b_series;
  return {found, trend};
}

}  // namespace

RunOrder order_with_history(Bench& bench) {
  for (int order = 1; order <= deepest_run; ++order) {
    std::optional<RunOrder> from_start;
    for (const TreeBlock& block : TreeBlock::of_order(order)) {
      const HistoryRun run(bench, block, early_steps);
      if (!run.attempt.run.has_finished())
        return {order - 1, Doubt::no_answer, "", 0, run.attempt.fault};
      const auto [output, i, ratio] = run.worst();
      if (ratio <= 1) continue;
      const auto [found, trend] = examine_error(bench, block, i, output, ratio, order);
      if (trend != Trend::constant) return found;
      if (!from_start) from_start = found;
    }
    if (from_start) return limited_by_start(bench, *from_start, order);
    // Steps of this size leave a relative error of about h^m/100 on trees of m + 1 vertices.
    if (std::pow(history_step, order) / 100 < noise_on_trees(bench.solver()))
      return {order, Doubt::short_steps};
  }
  return {deepest_run, Doubt::depth};
}

}  // namespace driftless::detail
