#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/verdicts/detail/backward/method_series.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless {
namespace {

using namespace detail;

/// Stability often holds with no margin, so a reader should know if the rounding decides it.
void compare_stability(const Method& typed, const Restoration& restoration,
                       StabilityFunction& restored) {
  if (restored.denominator.size() == 1) return;
  Arithmetic arithmetic = arithmetic_for(typed);
  const std::optional<Amplification> r = theory_of(typed, arithmetic)->amplification();
  if (!r) return;
  StabilityFunction own = stability_function(*r);
  if (own.a_stable == restored.a_stable && own.l_stable == restored.l_stable) return;
  const char* property = own.a_stable == restored.a_stable ? "L-stable" : "A-stable";
  const bool gains = own.a_stable == restored.a_stable ? restored.l_stable : restored.a_stable;
  if (gains && restoration.moved_to_a_short_value) {
    // No rounding turns 0.5 into 0.499999, so whoever typed that may well have meant it.
    own.note = fmt::format(
        "the rounding decides it: the method is not {} as typed, though one that differs in the "
        "last digit is",
        property);
    restored = std::move(own);
  } else {
    restored.note =
        fmt::format("the rounding decides it: taken exactly as typed, the method is {}{}",
                    gains ? "not " : "", property);
  }
}

void add_rounding(const Method& typed, const Restoration& restoration, SeriesVerdicts& verdicts) {
  verdicts.digits_given = restoration.digits;
  verdicts.reading = restoration.reading;
  const auto annotate = [&](ExactVerdict& verdict, ConditionKind property) {
    verdict.uncertain = verdict.failure && restoration.undecided.contains(property);
    const auto found = restoration.closeness.find(property);
    if (found == restoration.closeness.end()) return;
    verdict.residual = found->second.first;
    verdict.largest_residual = found->second.largest;
  };
  annotate(verdicts.order, ConditionKind::order);
  for (const auto& [verdict, property] :
       {std::pair{&verdicts.symmetry, ConditionKind::symmetry},
        {&verdicts.energy, ConditionKind::energy},
        {&verdicts.pseudo_symplectic, ConditionKind::symplecticity},
        {&verdicts.conjugate_symplectic, ConditionKind::conjugacy}}) {
    if (*verdict) annotate(**verdict, property);
  }
  if (restoration.digits && verdicts.stability)
    compare_stability(typed, restoration, *verdicts.stability);
}

ObservedSeries require_observed(const Scheme& scheme, int order) {
  check_tree_order(order);
  try {
    return observe_series(scheme, order, {});
  } catch (const NumericalError& reason) {
    throw InputError(fmt::format("{} has no series: {}", scheme.name(), reason.what()));
  }
}

BSeries series_in_own_colours(const Scheme& scheme, int order) {
  check_tree_order(order);
  const MethodSeries series = method_series(scheme, order);
  if (order > series.highest && !series.is_from_steps)
    throw InputError(fmt::format("the trees of {} are limited to order {}, not {}", scheme.name(),
                                 series.highest, order));
  return series.up_to(order);
}

}  // namespace

bool has_series(const Method& method) {
  Arithmetic arithmetic = Arithmetic::on_trial(Precision{}.bits);
  return theory_of(method, arithmetic) != nullptr;
}

SeriesVerdicts analyse_series(const Method& method, int max_order) {
  if (is_black_box(method)) return require_observed(method, max_order).verdicts();
  check_tree_order(max_order);
  if (!has_series(method) && facts_of(method).memory.has_memory())
    throw InputError(
        method.name() +
        " has no underlying one-step method that is a B-series; `verify` and `order` measure it");
  if (!has_series(method)) {
    throw InputError(fmt::format("{} has no series in trees; `order` and `conjugacy` measure it",
                                 method.name()));
  }
  SeriesVerdicts verdicts;
  try {
    const auto restoration = restoration_of(method);
    verdicts.checked_to = verdicts.order_checked_to =
        std::min(max_order, restoration->method.data().noise.fitted_to.value_or(max_order));
    Arithmetic arithmetic = arithmetic_for(restoration->method);
    const std::unique_ptr<Theory> theory = theory_of(restoration->method, arithmetic);
    if (!theory) throw InputError("the scheme that it repeats is no B-series");
    theory->analyse(verdicts);
    if (!arithmetic.exact()) verdicts.working_digits = Precision{arithmetic.bits()}.digits();
    add_rounding(method, *restoration, verdicts);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} has no series: {}", method.name(), error.what()));
  }
  return verdicts;
}

SeriesVerdicts analyse_series(const Scheme& scheme, int max_order) {
  const std::optional<Method>& method = scheme.method();
  return method ? analyse_series(*method, max_order)
                : require_observed(scheme, max_order).verdicts();
}

std::vector<TreeCoefficient> b_series(const Method& method, SeriesKind kind, int max_order) {
  return b_series(Scheme(method), kind, max_order);
}

std::vector<TreeCoefficient> b_series(const Scheme& scheme, SeriesKind kind, int max_order) {
  BSeries a = series_in_own_colours(scheme, max_order);
  if (kind == SeriesKind::modifying_integrator && a.trees->palette() != one_colour())
    throw InputError("the modifying integrator is for trees of one colour, and those of " +
                     scheme.name() + " have two");
  if (kind == SeriesKind::inverse) a = inverse(a);
  if (kind == SeriesKind::adjoint) a = adjoint(a);
  if (kind == SeriesKind::modified_equation) a = modified_equation(a);
  if (kind == SeriesKind::modifying_integrator) a = modifying_integrator(a);
  std::vector<TreeCoefficient> coefficients;
  coefficients.reserve(a.coefficients.size());
  for (TreeId t = 0; t < a.coefficients.size(); ++t)
    coefficients.push_back(tree_coefficient(*a.trees, t, a[t]));
  return coefficients;
}

}  // namespace driftless
