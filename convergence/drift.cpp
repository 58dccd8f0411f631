#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <driftless/convergence/detail/long_run/growth.hpp>
#include <driftless/convergence/detail/long_run/run_length.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless {
namespace {

constexpr long most_windows = 256;
/// One evaluation of an invariant is off by at most this many roundings of its scale.
constexpr long double roundings_at_once = 16;
/// Unbiased rounding errors add up as the root of the number of steps (Brouwer's law). This is
/// several deviations of that sum.
constexpr long double roundings_per_root = 4;

/// The errors of one invariant along a run.
struct Record {
  std::vector<detail::ErrorSpan> windows;
  detail::ErrorSpan open;
  detail::Yardsticks yardsticks;
  long double scale = 0;
  std::vector<long double> variations;

  /// `size` is the invariant's scale, as Orbit::invariant_scales gives it.
  void add_scale(long double size, long double value, long double error) {
    // The orbit is no longer the one that was asked for once the error is this fraction of its
    // size.
    constexpr long double astray = 0.1L;
    if (!std::isfinite(size)) return;
    scale = std::max(scale, size);
    variations.push_back(std::max(size - std::abs(value + error), 0.0L));
    if (yardsticks.variation == 0 || std::abs(error) < astray * yardsticks.variation)
      yardsticks.variation = std::max(yardsticks.variation, variations.back());
  }

  /// `bias` is the fraction of the scale by which every step may err in the same direction.
  InvariantDrift summary(const std::string& name, long steps, Precision precision,
                         long double bias) {
    InvariantDrift invariant;
    invariant.name = name;
    for (const detail::ErrorSpan& window : windows) {
      invariant.envelope.push_back(window.largest());
      invariant.max_error = std::max(invariant.max_error, window.largest());
    }
    for (const long double variation : std::span(variations).last((variations.size() + 7) / 8))
      yardsticks.last_variation = std::max(yardsticks.last_variation, variation);
    const auto bound_for = [&](long double size) {
      const long double root = std::sqrt(static_cast<long double>(steps));
      return size * (precision.epsilon() * (roundings_at_once + roundings_per_root * root) +
                     bias * root * root);
    };
    yardsticks.one_rounding = roundings_at_once * precision.epsilon() * scale;
    yardsticks.many_roundings = bound_for(scale);
    invariant.growth = detail::classify_growth(windows, yardsticks);
    // The scale of a run that blows up says nothing of the orbit's.
    invariant.rounding_bound = invariant.growth == Growth::blow_up
                                   ? bound_for(yardsticks.value + yardsticks.variation)
                                   : yardsticks.many_roundings;
    if (invariant.growth == Growth::inconclusive)
      invariant.note = detail::why_inconclusive(name, windows, yardsticks);
    return invariant;
  }
};

/// The formula `conserved` along a run. It has its first value after the scheme's first own step.
struct ConservedFormula {
  std::optional<BigFloat> first;
  long double scale = 0;

  /// Returns its change since then, and sets `first_value` at that step.
  long double follow(detail::History& history, long double& first_value) {
    const std::optional<detail::History::Conserved> now = history.conserved();
    if (!now) return 0;
    if (!first) first_value = first.emplace(now->value).to_long_double();
    scale = now->scale;
    return (now->value - *first).to_long_double();
  }
};

/// Follows the H of a dissipative problem, from its changes since the start.
struct RiseRecord {
  EnergyRise rise;
  /// The error of H in one step, relative to its scale.
  long double noise = 0;

  void add(long double change, const Orbit& orbit) {
    // Once H has overflowed, no later change of it is known.
    if (!std::isfinite(rise.change)) return;
    const long double step = change - std::exchange(rise.change, change);
    // The changes are long doubles, whatever the precision of the run.
    const long double lost = 2 * std::numeric_limits<long double>::epsilon() * std::abs(change);
    if (step > rise.rounding_bound + lost) ++rise.rising_steps;
    if (rise.step > 0 && step <= rise.largest) return;
    rise.largest = step;
    rise.step = orbit.steps_taken();
    rise.time = orbit.time().to_double();
  }

  void add_scale(long double scale) {
    if (std::isfinite(scale)) rise.rounding_bound = std::max(rise.rounding_bound, noise * scale);
  }
};

std::vector<std::string> names_to_follow(const Problem& problem, bool has_conserved) {
  std::vector<std::string> names = problem.invariants();
  if (has_conserved) names.emplace_back("conserved");
  if (names.empty() && !problem.is_dissipative())
    throw InputError(problem.name() + " declares no invariant whose drift to follow");
  return names;
}

void note_parasite(detail::History& history, Drift& drift) {
  const auto parasite = history.parasite();
  if (!parasite) return;
  drift.parasite = detail::describe(*parasite);
  for (InvariantDrift& each : drift.invariants) {
    if (each.growth == Growth::rounding_level || each.growth == Growth::bounded) continue;
    each.growth = Growth::parasitic;
    each.note.clear();
  }
}

/// Those of the invariants, and then that of H if it is none.
std::vector<long double> first_values(const Problem& problem) {
  constexpr long bits = 128;
  const detail::ProblemData& data = problem.data();
  std::vector<long double> values;
  for (const BigFloat& value : detail::interpret(data.graph, detail::watched_nodes(data),
                                                 detail::starting_point(data, bits), bits))
    values.push_back(value.to_long_double());
  return values;
}

}  // namespace

std::string to_string(Growth growth) {
  constexpr std::array names{"rounding-level", "bounded",      "random-walk", "linear",
                             "superlinear",    "inconclusive", "lost",        "blow-up",
                             "saturating",     "parasitic"};
  return names.at(static_cast<std::size_t>(growth));
}

Drift measure_drift(const Scheme& scheme, const Problem& problem, const TimeGrid& grid,
                    Precision precision, const Progress& progress) {
  const auto orbit = scheme.orbit(problem, precision);
  const bool has_conserved = scheme.facts().memory.has_conserved(problem);
  const std::vector<std::string> names = names_to_follow(problem, has_conserved);
  const std::size_t declared = problem.invariants().size();

  const long window_count = std::min(grid.steps, most_windows);
  std::vector<long double> values = first_values(problem);
  std::optional<RiseRecord> energy;
  const long double first_energy = problem.is_dissipative() ? values.back() : 0;
  if (problem.is_dissipative())
    energy = {{}, 2 * roundings_at_once * precision.epsilon() + detail::solver_noise(scheme)};
  // The orbit gives H after the invariants.
  std::vector<long double> watched(values.size());
  values.resize(declared);
  values.resize(names.size());
  ConservedFormula conserved;
  std::vector<Record> records(names.size());
  std::vector<long double> errors(names.size());
  std::vector<long double> scales(names.size());
  detail::PeriodCounter counter;
  Drift drift;

  const auto add_scales = [&] {
    if (!watched.empty()) orbit->invariant_scales(watched);
    std::copy_n(watched.begin(), declared, scales.begin());
    if (energy) energy->add_scale(watched.back());
    if (has_conserved)
      scales.back() = std::max(conserved.scale, watched.empty() ? 0 : watched.front());
    for (std::size_t k = 0; k < names.size(); ++k)
      records[k].add_scale(scales[k], values[k], errors[k]);
  };
  const auto close_windows = [&] {
    drift.times.push_back(orbit->time().to_double());
    if (energy) energy->rise.values.push_back(first_energy + energy->rise.change);
    for (Record& record : records) record.windows.push_back(std::exchange(record.open, {}));
  };
  const auto observe = [&] {
    if (!watched.empty()) orbit->invariant_errors(watched);
    std::copy_n(watched.begin(), declared, errors.begin());
    if (energy) energy->add(watched.back(), *orbit);
    if (has_conserved) errors.back() = conserved.follow(*orbit->history(), values.back());
    for (std::size_t k = 0; k < names.size(); ++k) records[k].open.add(errors[k]);
    const bool closes = ++drift.steps * window_count >= (std::ssize(drift.times) + 1) * grid.steps;
    if (counter.wants(drift.steps)) counter.add(drift.steps, orbit->state());
    if (closes) {
      add_scales();
      close_windows();
    }
  };
  orbit->start(problem, grid.h);
  add_scales();
  const StepResult result = integrate(*orbit, problem, grid, observe, progress);
  if (!result) drift.failure = orbit->describe(result);
  if (!records.empty() && records.front().open.count > 0) close_windows();
  if (energy) drift.rise = std::move(energy->rise);

  for (std::size_t k = 0; k < names.size(); ++k) {
    detail::Yardsticks& yardsticks = records[k].yardsticks;
    yardsticks.value = std::abs(values[k]);
    yardsticks.periods = counter.periods(drift.steps);
    yardsticks.overflowed = result.status == StepStatus::not_finite;
    drift.invariants.push_back(
        records[k].summary(names[k], drift.steps, precision, detail::solver_noise(scheme)));
  }
  if (orbit->history() != nullptr) note_parasite(*orbit->history(), drift);
  return drift;
}

}  // namespace driftless
