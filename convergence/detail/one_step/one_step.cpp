#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/defect_fit.hpp>
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

/// Ladders start in this many digits, and the test for zero in twice as many.
constexpr int ladder_digits = 50;
/// The longest step of the test for zero is twice the first step of a ladder.
constexpr int fewest_halvings = -1;
/// A method whose steps fail for every h down to this many halvings cannot be tested.
constexpr int most_halvings = 24;
/// A defect is called zero only where the method's own error is above the floor to this power, so
/// that a quarter of the digits lie between the two.
constexpr long double visible_power = 0.75L;

/// The places at which a verdict is taken again. A step there costs as much as one at the start, so
/// large problems get few.
std::vector<Place> further_places(const Problem& problem, const MeasureOptions& options,
                                  std::size_t most) {
  constexpr std::size_t nodes_for_all_places = 40'000;
  const std::size_t affordable = 1 + nodes_for_all_places / problem.data().graph.size();
  std::vector<Place> places = survey_of(problem, options.t_end, options.progress)->places;
  places.resize(std::min({places.size(), affordable, most}));
  return places;
}

void note_place(Convergence& result, const Place& place) {
  result.note = fmt::format("at the point of the orbit with t = {:.4g}{}{}", place.t.to_double(),
                            result.note.empty() ? "" : ", ", result.note);
}

bool has_rival_roots(const std::optional<Method>& method) {
  return method && (facts_of(*method).has_constraints || has_rival_roots(method->underlying()));
}

/// Tests a defect for zero at the points of one sampler.
class ZeroTest {
 public:
  ZeroTest(DefectSampler& sampler, std::optional<Precision> fixed)
      : sampler_(sampler), fixed_(fixed) {
    result_.problem = sampler.problem().name();
  }

  /// Tries moderate steps and then long ones, at which a term of high order shows. Empty if the
  /// method's own error is too small to compare with in this precision.
  std::optional<Convergence> near_the_start(Precision precision) {
    const int first = precision.digits() < ladder_digits ? 0 : 3;
    for (int halvings = first; halvings < most_halvings && result_.samples.size() < 2; ++halvings) {
      const std::optional<bool> zero = is_zero(halvings, precision);
      if (zero == false) return descend(first == 0 ? 0 : first + 1, ladder_digits);
      if (zero && result_.samples.size() == 1 && !sees_own_error(halvings, precision)) return {};
    }
    if (result_.samples.size() < 2)
      throw NumericalError("every step fails, at every step size that was tried");
    if (std::optional<Convergence> found = at_long_steps(fewest_halvings, first, precision))
      return found;
    result_.vanishes = true;
    return result_;
  }

  /// The order of the defect, if it shows at the largest h that the method can take, from `first`
  /// halvings of the time scale on and before `end`.
  std::optional<Convergence> at_long_steps(int first, int end, Precision precision) {
    for (int halvings = first; halvings < end; ++halvings) {
      const std::optional<bool> zero = is_zero(halvings, precision);
      if (zero == true) break;
      // At a long step an implicit equation may have jumped to another root. A true defect is still
      // there at half the step, given the digits to see it.
      const Precision widest = usable_precisions(sampler_.scheme(), fixed_, 0).back();
      if (zero == false && is_zero(halvings + 1, widest) == false)
        return descend(halvings, precision.digits());
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] BigFloat step(int halvings) const {
    return ldexp(BigFloat(1, 64), sampler_.top() - halvings);
  }

  /// Empty if the step fails.
  std::optional<bool> is_zero(int halvings, Precision precision) {
    const auto evaluation = sampler_(step(halvings), precision);
    if (!evaluation) return std::nullopt;
    if (evaluation->size > evaluation->floor) return false;
    const double h = step(halvings).to_double();
    result_.samples.push_back(
        Sample{h, evaluation->size / h, precision}.exclude(Exclusion::rounding_level));
    level_ =
        evaluation->scale > 0 ? evaluation->floor / evaluation->scale : rounding_level(precision);
    return true;
  }

  bool sees_own_error(int halvings, Precision precision) {
    DefectSampler own_error = sampler_.with_defect(local_error());
    // It mostly shows in half the digits, which cost a quarter as much.
    const Precision fewer = usable_precisions(sampler_.scheme(), fixed_, ladder_digits).front();
    auto own = own_error(step(halvings), std::min(fewer, precision));
    if (fewer < precision && !(own && own->size > 2 * own->floor))
      own = own_error(step(halvings), precision);
    return own && own->size >= std::pow(level_, visible_power) * own->scale && own->size > 0;
  }

  Convergence descend(int halvings, int digits) {
    Convergence found =
        descend_ladder(sampler_, usable_precisions(sampler_.scheme(), fixed_, digits), halvings);
    found.is_nonzero =
        std::ranges::any_of(found.samples, [](const Sample& sample) { return sample.counts(); });
    if (!found.is_nonzero || found.order ||
        found.samples.back().exclusion != Exclusion::rounding_level)
      return found;
    found.is_nonzero = !has_rival_roots(sampler_.scheme().method());
    found.note = found.is_nonzero
                     ? "it shows at long steps only: its order is too high to measure, or the "
                       "scheme switches between formulas"
                     : "it shows at long steps only, where a constraint may have another root";
    return found;
  }

  DefectSampler& sampler_;
  std::optional<Precision> fixed_;
  Convergence result_;
  long double level_ = 0;
};

/// A probe has no special points, so a few places are enough to catch code that branches.
std::vector<Place> places_for_zero(const Problem& problem, const MeasureOptions& options) {
  return further_places(problem, options,
                        is_generic_probe(problem) ? 2 : std::numeric_limits<std::size_t>::max());
}

Convergence fit_defect_on(const Scheme& scheme, const DefectOnProblem& task,
                          const MeasureOptions& options) {
  require_telling_steps(scheme);
  const Precision precision = precision_of_fits(scheme, options.precision);
  DefectSampler sampler(scheme, task.problem, task.defect, options.progress);
  Convergence near = fit_defect_or_zero(sampler, precision);
  if (!near.vanishes && !near.is_faint) return near;
  for (const Place& place : places_for_zero(task.problem, options)) {
    DefectSampler there(scheme, task.problem, task.defect, options.progress, place);
    const auto evaluation = there(ldexp(BigFloat(1, 64), there.top()), precision);
    if (!evaluation || evaluation->size <= evaluation->floor) continue;
    Convergence found = unless_from_a_cap(fit_defect(there, precision), scheme);
    note_place(found, place);
    return found;
  }
  return near;
}

Convergence measure_defect(const Scheme& scheme, const DefectOnProblem& task,
                           const MeasureOptions& options) {
  if (has_few_digits(scheme, options.precision)) return fit_defect_on(scheme, task, options);
  const auto& [problem, defect] = task;
  DefectSampler sampler(scheme, problem, defect, options.progress);
  const std::vector<Precision> precisions =
      usable_precisions(scheme, options.precision, 2 * ladder_digits);
  std::optional<Convergence> near;
  for (const Precision precision : precisions) {
    near = ZeroTest(sampler, options.precision).near_the_start(precision);
    if (near) break;
  }
  if (near && !near->vanishes) return *near;

  // The further places of a probe only look for another branch of the code, which shows in fewer
  // digits.
  const Precision elsewhere =
      is_generic_probe(problem)
          ? usable_precisions(scheme, options.precision, ladder_digits).front()
          : precisions.front();
  for (const Place& place : places_for_zero(problem, options)) {
    DefectSampler there(scheme, problem, defect, options.progress, place);
    constexpr int step_sizes_to_try = 8;
    if (auto found =
            ZeroTest(there, options.precision).at_long_steps(0, step_sizes_to_try, elsewhere)) {
      note_place(*found, place);
      return *found;
    }
  }
  if (near) return *near;
  throw NumericalError(
      "the local error is too near rounding level for a vanishing defect to show anything");
}

/// A property that holds exactly is seen on the scheme's own map. Otherwise its order is that of
/// the underlying one-step method.
Convergence measure_defect_with_memory(const Scheme& scheme, const DefectOnProblem& task,
                                       const MeasureOptions& options) {
  if (!task.defect.from_any_past) return defect_of_underlying_method(scheme, task, options);
  Convergence own =
      measure_defect(scheme, {task.problem, {.at = task.defect.from_any_past}}, options);
  if (own.vanishes) return own;
  if (!scheme.facts().memory.carries_stages)
    return defect_of_underlying_method(scheme, task, options);
  own.order.reset();
  own.note = "it carries stages, so no order is given for this defect";
  return own;
}

Convergence order_at(const Scheme& scheme, const Problem& problem,
                     const std::optional<Place>& place, const MeasureOptions& options) {
  DefectSampler sampler(scheme, problem, local_error(), options.progress, place);
  const std::vector<Precision> precisions =
      usable_precisions(scheme, options.precision, ladder_digits);
  Convergence result = has_few_digits(scheme, options.precision)
                           ? fit_defect(sampler, precision_of_fits(scheme, options.precision))
                           : descend_ladder(sampler, precisions, 0);
  // With a high order, the local error may sink into the noise before its slope has settled.
  if (!result.order && !has_few_digits(scheme, options.precision))
    result = with_extrapolated_slopes(result).value_or(result);
  // The error over h grows like 1/h if the step does not even start from x.
  constexpr double slope_doubt = 1e-6;
  if (!result.order && result.slope && std::abs(*result.slope + 1) < slope_doubt) {
    result.order = 0;
    result.note = "the step does not tend to x as h tends to 0";
  }
  // Every method has an error, so seeing one on this problem does not outweigh doubt on another.
  result.is_nonzero = false;
  if (!has_few_digits(scheme, options.precision) &&
      result.samples.front().exclusion == Exclusion::rounding_level) {
    result.note =
        "the error is at rounding level from the first step on: the method is exact here, or its "
        "order is beyond this precision";
  }
  if (place) note_place(result, *place);
  return result;
}

}  // namespace

Convergence measure_local_order(const Scheme& scheme, const Problem& problem,
                                const MeasureOptions& options) {
  require_telling_steps(scheme);
  Convergence lowest = order_at(scheme, problem, std::nullopt, options);
  if (is_generic_probe(problem)) return lowest;
  // The field may be linear at the start, or empty, and hide what the rest of the orbit shows.
  constexpr std::size_t places = 2;
  for (const Place& place : further_places(problem, options, places)) {
    Convergence there = order_at(scheme, problem, place, options);
    if (there.order && (!lowest.order || there.order < lowest.order)) lowest = std::move(there);
  }
  return lowest;
}

Measurement measure_each(
    const Scheme& scheme, const std::vector<Problem>& problems, const MeasureOptions& options,
    const std::function<Convergence(const Scheme&, std::size_t, const MeasureOptions&)>& measure) {
  Measurement result;
  MeasureOptions each = options;
  each.progress = [&](double) {
    const auto done = static_cast<double>(result.problems.size());
    if (options.progress) options.progress(done / static_cast<double>(problems.size()));
  };
  for (std::size_t k = 0; k < problems.size(); ++k) {
    Convergence found;
    last_refusal().clear();
    try {
      const RestoredScheme restored(scheme, each.progress);
      found = measure(restored.scheme, k, each);
      if (restored.restoration) {
        found.digits_given = restored.restoration->digits;
        found.reading = restored.restoration->reading;
      }
    } catch (const NumericalError& error) {
      found.problem = problems[k].name();
      found.note = error.what();
    }
    if (!found.conclusive() && !last_refusal().empty())
      found.note += "; a step failed: " + last_refusal();
    result.problems.push_back(std::move(found));
  }
  return result;
}

Measurement measure_defects(const Scheme& scheme, const std::vector<DefectOnProblem>& defects,
                            const MeasureOptions& options) {
  std::vector<Problem> problems;
  problems.reserve(defects.size());
  for (const DefectOnProblem& task : defects) problems.push_back(task.problem);
  if (scheme.facts().memory.has_memory() && !defects.empty() &&
      !defects.front().defect.is_of_own_map) {
    // A smooth past takes a hundred steps, so the first problem that shows the defect decides.
    Measurement result;
    for (std::size_t k = 0; k < defects.size() && (k == 0 || result.vanishes()); ++k) {
      result.problems.push_back(
          measure_each(scheme, {problems[k]}, options,
                       [&](const Scheme& restored, std::size_t, const MeasureOptions& each) {
                         return measure_defect_with_memory(restored, defects[k], each);
                       })
              .problems.front());
    }
    return result;
  }
  return measure_each(scheme, problems, options,
                      [&](const Scheme& restored, std::size_t k, const MeasureOptions& each) {
                        return measure_defect(restored, defects[k], each);
                      });
}

}  // namespace driftless::detail
