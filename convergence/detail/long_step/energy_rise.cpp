#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_step/energy_rise.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {
namespace {

/// A long step can amplify the errors of rounding and of a solver this much.
constexpr long double rise_margin = 1e4L;
/// A rise of this fraction of H's scale shows in the first digits that `run` prints, so the search
/// ends at it.
constexpr long double plain_rise = 1e-3L;
/// A step of code that takes more evaluations has an iteration that does not converge.
constexpr std::uint64_t most_evaluations_of_a_step = 20'000;

/// Some steps of one size from one start.
struct Attempt {
  Problem problem;
  /// Empty for the problem's own.
  std::vector<Rational> start;
  Rational h;
  long steps;

  [[nodiscard]] std::string specification() const {
    std::string text = problem.name();
    for (std::size_t i = 0; i < start.size(); ++i)
      text += fmt::format("{}{}={}", text.find(':') == std::string::npos ? ':' : ',',
                          problem.variables()[i], start[i].get_str());
    return text;
  }
};

/// The step of an attempt in which H rose most.
struct Outcome {
  long solved = 0;
  long step = 0;
  long double energy = 0;
  long double rise = 0;
  /// The rise over the scale of H.
  long double relative = 0;
  /// Those of the costliest step.
  std::uint64_t evaluations = 0;
};

Outcome follow(const Scheme& scheme, Orbit& orbit, const Attempt& attempt) {
  const ProblemData& data = attempt.problem.data();
  const long bits = orbit.precision().bits;
  std::vector<BigFloat> point;
  point.reserve(data.dimension() + 1);
  for (std::size_t i = 0; i < data.dimension(); ++i)
    point.push_back(attempt.start.empty() ? data.start[i].approximate(bits)
                                          : BigFloat(attempt.start[i], bits));
  orbit.start(data.t_start.approximate(bits), point, {attempt.h, bits});
  point.push_back(orbit.time());
  const long double first =
      interpret(data.graph, {&data.energy()->node, 1}, point, bits).front().to_long_double();
  // H comes after the invariants.
  std::vector<long double> changes(data.invariants.size() + 1);
  std::vector<long double> scales = changes;
  orbit.invariant_scales(scales);
  Outcome outcome;
  for (long step = 1; step <= attempt.steps; ++step) {
    const long double before = changes.back();
    const long double scale = scales.back();
    const std::uint64_t count = evaluation_count;
    const EvaluationLimit limit(scheme.facts().step.may_branch ? count + most_evaluations_of_a_step
                                                               : evaluation_limit);
    if (!orbit.advance(1)) break;
    outcome.evaluations = std::max(outcome.evaluations, evaluation_count - count);
    orbit.invariant_errors(changes);
    orbit.invariant_scales(scales);
    const long double relative =
        (changes.back() - before) / (scale + scales.back() + std::abs(before));
    if (!std::isfinite(relative)) break;
    ++outcome.solved;
    if (relative <= outcome.relative) continue;
    outcome = {outcome.solved,          step,     first + before,
               changes.back() - before, relative, outcome.evaluations};
    if (relative > plain_rise) break;
  }
  return outcome;
}

/// In the order of rising h.
std::vector<Attempt> attempts_on(const Problem& problem, const Scheme& scheme) {
  const auto own_steps = static_cast<long>(scheme.facts().memory.states) +
                         (scheme.facts().memory.carries_stages ? 2 : 0);
  const auto power = [](int exponent) { return Rational(std::ldexp(1.0, exponent)); };
  std::vector<Attempt> attempts;
  if (!is_generic_probe(problem)) {
    constexpr int doublings = 16;
    constexpr long steps_of_a_run = 32;
    for (int k = 0; k <= doublings; ++k)
      attempts.push_back(
          {problem, {}, power(site_step_exponent(problem) - 2 + k), steps_of_a_run + own_steps});
    return attempts;
  }
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): verdicts must repeat
  const int starts = scheme.facts().step.is_costly() ? 8 : 24;
  for (int exponent = -4; exponent <= 6; ++exponent) {
    for (int k = 0; k < starts; ++k) {
      Attempt& attempt = attempts.emplace_back(Attempt{problem, {}, power(exponent), own_steps});
      // Eighths from -2 to 2 cover several wells and saddles of H, and are short to type.
      for (std::size_t i = 0; i < problem.dimension(); ++i)
        attempt.start.push_back(fraction(static_cast<long>(random() % 33) - 16, 8));
    }
  }
  return attempts;
}

/// A fresh stepper must repeat the rise, as `run` will, and so must one with more digits.
bool is_repeated(const Scheme& scheme, Attempt attempt, const Outcome& outcome) {
  constexpr long double agreement = 0.01L;
  attempt.steps = outcome.step;
  return std::ranges::all_of(
      std::array{precision_of_fits(scheme, std::nullopt),
                 usable_precisions(scheme, std::nullopt, 30).front()},
      [&](Precision precision) {
        const Outcome again = follow(scheme, *scheme.orbit(attempt.problem, precision), attempt);
        return again.step == outcome.step &&
               std::abs(again.rise - outcome.rise) <= agreement * outcome.rise;
      });
}

}  // namespace

RiseSearch search_for_rise(const Scheme& typed, const std::vector<Problem>& problems,
                           const Progress& heartbeat) {
  const Scheme scheme = restored_or_typed(typed, heartbeat);
  const Precision precision = precision_of_fits(scheme, std::nullopt);
  const long double noise = rise_margin * (rounding_level(precision) +
                                           coefficient_noise(scheme, 1) + solver_noise(scheme));
  const bool iterates = scheme.facts().step.habits().iterates;
  RiseSearch search;
  long double clearest = noise;
  for (const Problem& problem : problems) {
    const auto orbit = scheme.orbit(problem, precision);
    const std::vector<Attempt> attempts = attempts_on(problem, scheme);
    std::vector<Outcome> outcomes;
    // Code that reaches the limit of its iteration returns what it has, which is no solution. Only
    // the costliest steps tell that limit.
    std::uint64_t limit = iterates ? 0 : std::numeric_limits<std::uint64_t>::max();
    for (std::size_t k = 0; iterates && k < attempts.size(); ++k) {
      if (heartbeat) heartbeat(0);
      limit =
          std::max(limit, outcomes.emplace_back(follow(scheme, *orbit, attempts[k])).evaluations);
    }
    for (std::size_t k = 0; k < attempts.size(); ++k) {
      if (heartbeat) heartbeat(0);
      const Attempt& attempt = attempts[k];
      const Outcome outcome = iterates ? outcomes[k] : follow(scheme, *orbit, attempt);
      if (outcome.solved == 0 || outcome.evaluations >= limit) continue;
      search.steps += outcome.solved;
      search.longest = std::max(search.longest, attempt.h.get_d());
      if (outcome.relative <= clearest || !is_repeated(scheme, attempt, outcome)) continue;
      clearest = outcome.relative;
      search.counterexample = {attempt.specification(), attempt.h, outcome.step, outcome.energy,
                               outcome.rise};
      if (clearest > plain_rise) return search;
    }
  }
  return search;
}

}  // namespace driftless::detail
