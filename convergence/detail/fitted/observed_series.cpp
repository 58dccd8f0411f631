#include <algorithm>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/defect_fit.hpp>
#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/fitted/ridge_probe.hpp>
#include <driftless/convergence/detail/fitted/tree_problem.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

namespace {

/// These keep each palette to a few thousand trees.
int largest_trees(const Palette& palette) {
  if (palette == with_time(two_colours())) return 5;
  if (palette == two_colours()) return 6;
  return palette.back().is_time() ? shallowest_series : deepest_usual_series;
}

class ObservedTheory final : public Theory {
 public:
  explicit ObservedTheory(const ObservedSeries& observed) : observed_(observed) {}

  const Palette& palette() override { return observed_.plain.trees->palette(); }
  bool has_own_stage_times() override { return observed_.timed.has_value(); }
  std::optional<BSeries> series(const Palette& colours, int order) override {
    return truncated(
        colours == palette() ? observed_.plain : observed_.timed.value_or(observed_.plain), order);
  }

 private:
  const ObservedSeries& observed_;
};

Precision precision_for(const Scheme& scheme, const MeasureOptions& options) {
  constexpr int ample_digits = 50;
  return usable_precisions(scheme, options.precision, ample_digits).front();
}

/// The coefficient of a bushy tree depends on the weights and the abscissae only. So no iteration
/// that has resolved all smaller trees can be to blame if it is wrong.
bool fails_a_quadrature_condition(const BSeries& series, int order) {
  const Trees& trees = *series.trees;
  return order <= series.order && judged(order_conditions, series).order == order - 1 &&
         std::ranges::any_of(trees.of_order(order), [&](TreeId t) {
           return trees[t].degree == order - 1 &&
                  !(series[t] - fraction(1, trees[t].gamma)).is_zero();
         });
}

/// `plain` is needed for a palette with time.
TreeCoefficients checked_coefficients(const Scheme& scheme, const Palette& palette, int order,
                                      const MeasureOptions& options,
                                      const BSeries* plain = nullptr) {
  const Precision precision = precision_for(scheme, options);
  try {
    TreeCoefficients estimate =
        read_trees(scheme, precision, palette, std::min(order, largest_trees(palette)),
                   options.progress, plain);
    int confirmed = RidgeProbe(palette).require_prediction(scheme, precision, estimate.series,
                                                           options.progress);
    // An iteration can stop early on the tree problem at every scaling, and then only the probe
    // shows what the method does.
    const StepTraits& step = scheme.facts().step;
    if (step.solver_tolerance > 0 && fails_a_quadrature_condition(estimate.series, confirmed + 1))
      ++confirmed;
    if (step.solver_tolerance > 0 || step.habits().iterates)
      estimate.series = truncated(estimate.series, confirmed);
    if (estimate.series.order == 0)
      throw NumericalError("its `tolerance` is too wide for a probe to confirm one");
    return estimate;
  } catch (const InputError& error) {
    throw NumericalError(
        fmt::format("it needs more of a problem than the field ({})", error.what()));
  }
}

ObservedSeries observe_in(const Scheme& scheme, const Palette& palette, int order,
                          const MeasureOptions& options) {
  // Of the orders beyond the method's own, time matters only in the first.
  constexpr int orders_without_time = orders_beyond - 1;
  TreeCoefficients plain = checked_coefficients(scheme, palette, order, options);
  ObservedSeries observed{std::move(plain.series), std::nullopt, plain.noise,
                          precision_for(scheme, options)};
  const Palette timed_palette = with_time(palette);
  if (!scheme.fits(RidgeProbe(timed_palette).problem())) return observed;
  const int depth = std::min(std::max(order - orders_without_time, 3), observed.plain.order);
  TreeCoefficients timed =
      checked_coefficients(scheme, timed_palette, depth, options, &observed.plain);
  observed.noise = std::max(observed.noise, timed.noise);
  const std::vector<TreeId> images =
      without_time(*timed.series.trees, *observed.plain.trees, timed.series.order);
  for (TreeId t = 0; t < images.size() && !observed.timed; ++t) {
    if (!(timed.series[t] - observed.plain[images[t]]).is_zero()) observed.timed = timed.series;
  }
  return observed;
}

}  // namespace

SeriesVerdicts ObservedSeries::verdicts() const {
  SeriesVerdicts result;
  result.checked_to = result.order_checked_to = plain.order;
  ObservedTheory(*this).analyse(result);
  std::vector<ExactVerdict*> all{&result.order};
  for (auto* verdict : {&result.symmetry, &result.energy, &result.pseudo_symplectic,
                        &result.conjugate_symplectic}) {
    if (*verdict) all.push_back(&**verdict);
  }
  for (ExactVerdict* verdict : all) {
    if (!verdict->order || verdict->failure) continue;
    // The noise has grown too large to see a fault beyond this order.
    verdict->checked_to = *verdict->order;
    verdict->order.reset();
    verdict->uncertain = false;
  }
  result.conjugating_series.clear();
  result.working_digits = precision.digits();
  result.noise = static_cast<double>(noise);
  return result;
}

bool is_black_box(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  if (!method) return true;
  // On the tree problem, the first step of a method with memory is its starter's.
  if (scheme.facts().memory.has_memory()) return false;
  // Formulas can make a B-series in a way that their expansion does not see.
  Arithmetic arithmetic = Arithmetic::on_trial(Precision{}.bits);
  return !scheme.facts().is_given_invariants && theory_of(*method, arithmetic) == nullptr;
}

ObservedSeries observe_series(const Scheme& typed, int order, const MeasureOptions& options) {
  const Scheme scheme = RestoredScheme(typed, options.progress).scheme;
  // Such a stepper may well take its dimension and its field for granted.
  if (!std::ranges::all_of(scheme.probes(), is_generic_probe))
    throw NumericalError("it is written for its own problems");
  if (sees_invariants(scheme))
    throw NumericalError("it uses H, which the tree problem does not have");
  require_telling_steps(scheme);
  if (const auto roughness = hidden_roughness(scheme))
    throw NumericalError(describe_roughness(*roughness));
  const auto fits = [&](const Palette& palette) {
    return scheme.fits(RidgeProbe(palette).problem());
  };
  if (fits(one_colour())) {
    try {
      return observe_in(scheme, one_colour(), order, options);
    } catch (const NumericalError& first_reason) {
      try {
        // It may treat the two halves of the state differently.
        return observe_in(scheme, two_colours(), order, options);
      } catch (const NumericalError&) {
        throw first_reason;
      }
    }
  }
  for (const Palette* palette : {&separable_colours(), &quadratic_colours()}) {
    if (fits(*palette)) return observe_in(scheme, *palette, order, options);
  }
  throw NumericalError("it needs more of a problem than the field");
}

std::optional<ProblemClass> class_with_order(const Scheme& scheme, int order,
                                             const MeasureOptions& options) {
  if (!is_black_box(scheme) || sees_invariants(scheme)) return std::nullopt;
  const auto order_of = [&](const BSeries& series) {
    return judged(order_conditions, series).order;
  };
  const ProblemClass unit_mass{ProblemClass::unit_velocity, ProblemClass::positional_force};
  for (const auto& [palette, problems] : {std::pair{&one_colour(), ProblemClass{}},
                                          {&separable_colours(), ProblemClass::separable()},
                                          {&quadratic_colours(), unit_mass}}) {
    if (!scheme.fits(RidgeProbe(*palette).problem())) continue;
    std::optional<ProblemClass> found;
    try {
      const BSeries plain = checked_coefficients(scheme, *palette, order + 1, options).series;
      if (order_of(plain) != order) continue;
      found = problems & ProblemClass{ProblemClass::autonomous};
      if (!order_of(
              checked_coefficients(scheme, with_time(*palette), order, options, &plain).series))
        found = problems;
    } catch (const NumericalError&) {
      if (!found) continue;
    }
    return found == ProblemClass{} ? std::nullopt : found;
  }
  return std::nullopt;
}

}  // namespace driftless::detail
