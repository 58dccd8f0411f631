#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/backward/effective_order.hpp>
#include <driftless/verdicts/detail/backward/method_series.hpp>

namespace driftless::detail {
namespace {

MethodSeries series_from_steps(const Scheme& scheme, int order, const MeasureOptions& options) try {
  const auto observed =
      std::make_shared<const ObservedSeries>(observe_series(scheme, order, options));
  return {.up_to = [observed](int wanted) { return truncated(observed->plain, wanted); },
          .highest = observed->plain.order,
          .has_own_stage_times = observed->timed.has_value(),
          .is_from_steps = true};
} catch (const NumericalError& reason) {
  throw InputError(fmt::format("{} has no series: {}", scheme.name(), reason.what()));
}

}  // namespace

MethodSeries method_series(const Scheme& scheme, int order, const MeasureOptions& options) {
  if (scheme.facts().solver)
    throw InputError(scheme.name() + " is a whole solver, and has no series of one step");
  const std::optional<Method>& typed = scheme.method();
  if (!typed || is_black_box(scheme)) return series_from_steps(scheme, order, options);
  const auto refuse = [name = scheme.name()] {
    return InputError(name + " has no B-series; `order` and `conjugacy` measure it");
  };
  // This comes before the restoration, which takes steps for such a method.
  Arithmetic rough = Arithmetic::on_trial(Precision{}.bits);
  if (!theory_of(*typed, rough)) throw refuse();
  const Method method = restoration_of(*typed, options.progress)->method;
  Arithmetic arithmetic = arithmetic_for(method);
  const std::shared_ptr<Theory> theory = theory_of(method, arithmetic);
  if (!theory) throw refuse();
  const auto up_to = [theory, refuse](int wanted) {
    std::optional<BSeries> a = theory->series(theory->palette(), wanted);
    if (!a) throw refuse();
    return std::move(*a);
  };
  return {up_to, largest_trees_of(theory->palette(), limits::tree_order), theory->is_additive(),
          theory->is_for_constant_structure(), theory->needs_time_leaves()};
}

ExactVerdict effective_order_of(const MethodSeries& series, int highest) {
  ExactVerdict verdict =
      towards_exact_flow(series.up_to, std::min(highest, series.highest)).verdict;
  if (verdict.order && !verdict.failure) {
    // The noise of a series from steps has grown too large to see a fault beyond this order.
    return {.order = std::nullopt, .failure = std::nullopt, .checked_to = *verdict.order};
  }
  return verdict;
}

}  // namespace driftless::detail
