#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/global_error.hpp>
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/memory/smooth_past.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/stability/multistep.hpp>

namespace driftless::detail {
namespace {

/// With this many halvings of the time scale, each round of the iteration for a smooth past gains
/// some bits, and the next term of a defect moves its slope by less than the tolerance.
constexpr std::array smooth_halvings{12, 13, 14};
/// The past is right to this many orders beyond the method's, so a defect may be two beyond it.
constexpr int spare_differences = 3;

/// The slope of a defect over those steps. It takes the first precision that is clear of rounding.
Convergence slope_at_short_steps(DefectSampler& sampler, const std::vector<Precision>& precisions) {
  constexpr long double far_above_rounding = 1e3L;
  Convergence result;
  result.problem = sampler.problem().name();
  for (const Precision precision : precisions) {
    result.samples.clear();
    for (const int halvings : smooth_halvings) {
      const double h = std::ldexp(1.0, sampler.top() - halvings);
      const auto value = sampler(BigFloat::exactly(h), precision);
      if (!value) throw NumericalError("no smooth past was found, from which to take one step");
      if (value->size <= far_above_rounding * value->floor) break;
      result.samples.push_back({h, value->size / h, precision});
    }
    if (result.samples.size() == smooth_halvings.size()) break;
  }
  fit_order(result);
  return result;
}

}  // namespace

std::optional<bool> measure_zero_stability(const Scheme& scheme, const Progress& heartbeat) {
  // The recurrence is found from twice its length in terms, and confirmed by a dozen more.
  constexpr int confirming_terms = 24;
  constexpr long fewest_bits = 300;
  const Precision precision = scheme.precisions().back();
  if (precision.bits < fewest_bits) return std::nullopt;
  if (heartbeat) heartbeat(0);
  const Problem problem = scheme.probes().front();
  const auto orbit = scheme.orbit(problem, precision);
  orbit->start(problem, 1);
  const std::vector<BigFloat> x = orbit->state();
  // These weights are in no pattern, and so excite every solution of the recurrence.
  std::vector<Rational> weights;
  for (long j = 0; j + 1 < static_cast<long>(scheme.facts().memory.states); ++j)
    weights.push_back(fraction(101 + 37 * j * j, 127 + 59 * j));
  const auto response = response_at_rest(*orbit, orbit->time(), x, weights, fraction(83, 97),
                                         2 * static_cast<int>(weights.size()) + confirming_terms);
  if (!response) return std::nullopt;
  const long double noise = std::max(std::scalbn(1.0L, static_cast<int>(-precision.bits / 8)),
                                     1e3L * scheme.facts().noise.tolerance);
  NumberPolynomial terms{0};
  for (const BigFloat& value : *response) terms.emplace_back(value, noise);
  std::optional<Amplification> recurrence = rational_function(terms);
  if (!recurrence) return std::nullopt;
  // Increments follow rho over its root 1.
  std::ranges::reverse(recurrence->denominator);
  return meets_root_condition(product(recurrence->denominator, NumberPolynomial{-1, 1}));
}

Convergence defect_of_underlying_method(const Scheme& scheme, const DefectOnProblem& task,
                                        const MeasureOptions& options) {
  if (scheme.facts().memory.carries_stages)
    throw NumericalError(
        "it carries stages, so single steps do not show an underlying one-step method");
  DefectSampler own_error(scheme, task.problem, local_error(), options.progress);
  const std::optional<int> order =
      slope_at_short_steps(own_error, usable_precisions(scheme, options.precision, 50)).order;
  if (!order) throw NumericalError("the order of its local error could not be told");
  const int differences = *order + spare_differences;
  // The step size at which the halvings start is itself a small fraction of the time scale.
  constexpr int halvings = smooth_halvings.back() + 6;
  DefectSampler sampler = own_error.with_defect(task.defect);
  sampler.wrap_orbits([differences](std::unique_ptr<Orbit> own) {
    return smooth_orbit(std::move(own), differences,
                        std::scalbn(1.0L, -halvings * (differences - 1)));
  });
  // The iteration needs that many bits, and the differences lose some.
  const int digits = (halvings + 2) * (differences + 2) * 3 / 10;
  Convergence result = slope_at_short_steps(
      sampler, usable_precisions(scheme, options.precision, std::max(digits, 50)));
  if (result.order && *result.order < differences - 1) {
    result.is_nonzero = true;
  } else {
    result.order.reset();
    result.note =
        fmt::format("from a smooth past, no defect of an order below {} shows", differences - 1);
  }
  return result;
}

Convergence order_of_short_runs(const Scheme& scheme, const Problem& problem,
                                const MeasureOptions& options) {
  const Constant span = pow(Constant(2), site_step_exponent(problem) + 1);
  std::vector<Constant> steps;
  // The counts are even, so that a parasitic root at -1 keeps its sign.
  for (long count = 48; count <= 768; count *= 2) steps.push_back(span / count);
  Convergence result =
      fit_global_error(scheme, problem, problem.t_start() + span, steps, options, false);
  result.problem += ", global error";
  return result;
}

std::optional<int> order_of_starter(const Scheme& scheme, const Problem& problem,
                                    const MeasureOptions& options) {
  const std::optional<Method>& starter = scheme.facts().memory.starter;
  if (!starter) return std::nullopt;
  return measure_order_by_steps(scheme.with_method(*starter),
                                {problem, std::nullopt, options.progress})
      .order();
}

Defect change_of_conserved() {
  const auto change = [](Orbit& orbit, const Problem& problem, const Site& site,
                         const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    const std::optional<History::Conserved> first = orbit.history()->conserved();
    if (!first || !orbit.advance(1)) return std::nullopt;
    const std::optional<History::Conserved> second = orbit.history()->conserved();
    if (!second) return std::nullopt;
    // Where its terms cancel, their rounding is that of the problem's own invariants.
    std::vector<long double> scales(problem.invariants().size());
    if (!scales.empty()) orbit.invariant_scales(scales);
    scales.push_back(std::max(first->scale, second->scale));
    return Defect::Value{{second->value - first->value}, std::ranges::max(scales)};
  };
  return {.at = change, .is_of_own_map = true};
}

}  // namespace driftless::detail
