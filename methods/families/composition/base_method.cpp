#include <array>
#include <cmath>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/error.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/families/composition/base_method.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>

namespace driftless::detail {
namespace {

/// For a method without a series: one step against two half steps, at two step sizes.
int richardson_order(const Method& method) {
  // Rounded coefficients would show at tiny steps, as would the rounding of code, so such a method
  // gets moderate ones.
  const long steps_per_unit =
      method.digits_given() || facts_of(method).step.only_precision ? 1L << 5 : 1L << 16;
  const Scheme scheme(method);
  const Problem problem = scheme.probes().back();
  const auto orbit = scheme.orbit(problem, scheme.precisions().back());
  const auto difference = [&](long steps) {
    std::array<std::vector<BigFloat>, 2> ends;
    for (const std::size_t halves : {0U, 1U}) {
      orbit->start(problem, fraction(1, steps << halves));
      if (!orbit->advance(1 << halves)) throw InputError("give the order of `of` as the option p");
      ends.at(halves) = orbit->state();
    }
    return distance(ends[0], ends[1]);
  };
  const long double slope = std::log2(difference(steps_per_unit) / difference(2 * steps_per_unit));
  if (!std::isfinite(slope)) throw InputError("give the order of `of` as the option p");
  return static_cast<int>(std::lround(slope)) - 1;
}

}  // namespace

BaseMethod base_method(const Method& method, long double doubt) {
  Arithmetic arithmetic = arithmetic_for(method);
  if (doubt > 0) arithmetic = {arithmetic.bits(), doubt};
  const std::unique_ptr<Theory> theory = theory_of(method, arithmetic);
  if (!theory || !method.data().family->facts().trees_tell_all) return {richardson_order(method)};
  const StageAlgebra* stages = theory->stages();
  BaseMethod base{theory->proven_order(), stages != nullptr && stages->is_continuous() &&
                                              stages->size() == 1 && !stages->nodes()};
  for (; base.order < limits::tree_order; ++base.order) {
    // Trees of two colours soon are too many.
    constexpr TreeId most_trees = 20'000;
    if (base.order > 0 &&
        Trees::up_to(base.order, theory->palette())->count(base.order) > most_trees)
      return {richardson_order(method)};
    const std::optional<BSeries> a = theory->series(theory->palette(), base.order + 1);
    if (!a) return {richardson_order(method)};
    if (judged(order_conditions, *a).order) break;
  }
  return base;
}

}  // namespace driftless::detail
