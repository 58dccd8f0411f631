#include <cmath>

#include <fmt/core.h>

#include <driftless/conjugacy/detail/conditions.hpp>
#include <driftless/conjugacy/detail/linear_analysis.hpp>
#include <driftless/conjugacy/detail/method_series.hpp>
#include <driftless/conjugacy/detail/scheme_series.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/numerics/detail/limits.hpp>

namespace driftless {
namespace detail {
namespace {

void check_order(int order) {
  if (order < 1 || order > limits::tree_order) {
    throw InputError(
        fmt::format("trees are limited to orders 1 to {}, not {}", limits::tree_order, order));
  }
}

[[noreturn]] void refuse(const Method& method, const char* what) {
  throw InputError(
      fmt::format("{} has no {}; `order` and `conjugacy` measure it", method.name(), what));
}

TreeCoefficient entry(const Trees& trees, TreeId t, const Number& value) {
  return {trees.name(t), trees[t].order, value.is_zero() ? 0 : value.value(), value.text()};
}

void add_leading_error(const BSeries& a, int order, SeriesVerdicts& verdicts) {
  double norm = 0;
  for (const TreeId t : a.trees->of_order(order + 1)) {
    const Trees::Tree& tree = (*a.trees)[t];
    verdicts.leading_error.push_back(entry(*a.trees, t, a[t] - fraction(1, tree.gamma)));
    norm = std::hypot(
        norm, verdicts.leading_error.back().value.get_d() / static_cast<double>(tree.sigma));
  }
  verdicts.error_norm = norm;
}

void analyse_b_series(const BSeries& a, SeriesVerdicts& verdicts) {
  verdicts.order = order_verdict(a);
  if (verdicts.order.order) add_leading_error(a, *verdicts.order.order, verdicts);
  verdicts.symmetry = symmetry_verdict(a);
  verdicts.energy = energy_verdict(a);
  verdicts.pseudo_symplectic = pseudo_symplectic_verdict(a);
  if (!verdicts.pseudo_symplectic->order) {
    verdicts.conjugate_symplectic = verdicts.pseudo_symplectic;
    return;
  }
  const Conjugacy conjugacy = conjugate_symplectic_verdict(a);
  verdicts.conjugate_symplectic = conjugacy.verdict;
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    if (!conjugacy.change[t].is_zero()) {
      verdicts.conjugating_series.push_back(entry(*a.trees, t, conjugacy.change[t]));
    }
  }
}

bool times_are_row_sums(const Coefficients& coefficients) {
  if (coefficients.family<Composition>() != nullptr)
    return times_are_row_sums(coefficients.inner());
  std::optional<StageAlgebra> algebra = StageAlgebra::of(coefficients);
  return !algebra ||
         std::ranges::equal(algebra->times(), algebra->apply_a(algebra->one()),
                            [](const Number& c, const Number& sum) { return (c - sum).is_zero(); });
}

void analyse_stages(const Coefficients& coefficients, SeriesVerdicts& verdicts) {
  verdicts.stability = stability_function(coefficients);
  std::optional<StageAlgebra> algebra = StageAlgebra::of(coefficients);
  if (algebra) verdicts.stages = stage_facts(*algebra);
  if (times_are_row_sums(coefficients)) return;
  if (verdicts.symmetry && !verdicts.symmetry->order) verdicts.symmetry.reset();
  if (!algebra) {
    verdicts.order_scope = "autonomous problems";
    return;
  }
  const ExactVerdict with_time =
      algebra->non_autonomous_order(verdicts.order.order.value_or(verdicts.checked_to));
  if (!with_time.order) return;
  verdicts.order = with_time;
  verdicts.leading_error.clear();
  verdicts.error_norm.reset();
}

}  // namespace

std::optional<BSeries> method_b_series(const Coefficients& coefficients, int order) {
  if (coefficients.family<Composition>() != nullptr) {
    const std::optional<BSeries> inner = method_b_series(coefficients.inner(), order);
    if (!inner) return std::nullopt;
    std::optional<BSeries> result;
    for (const Number& weight : coefficients.read<Composition>([](auto& m) { return m.weights; })) {
      result = result ? compose(*result, scaled(*inner, weight)) : scaled(*inner, weight);
    }
    return result;
  }
  if (const auto* scheme = coefficients.family<DiscreteGradientScheme>()) {
    return scheme->gradient == Gradient::avf ? scheme_b_series(coefficients, order) : std::nullopt;
  }
  std::optional<StageAlgebra> algebra = StageAlgebra::of(coefficients);
  return algebra ? std::optional(algebra->series(order)) : std::nullopt;
}

BSeries require_b_series(const Method& method, int order) {
  check_order(order);
  std::optional<BSeries> a = method_b_series(Coefficients(method), order);
  if (!a) refuse(method, "B-series");
  return std::move(*a);
}

}  // namespace detail

bool has_series(const Method& method) {
  using namespace detail;
  const Family& family = innermost(method).data().family;
  if (const auto* scheme = std::get_if<DiscreteGradientScheme>(&family)) {
    return scheme->gradient == Gradient::avf || &family == &method.data().family;
  }
  return !uses_invariants(method) || std::holds_alternative<CohenHairer>(family);
}

SeriesVerdicts analyse_series(const Method& method, int max_order) {
  using namespace detail;
  check_order(max_order);
  if (!has_series(method)) refuse(method, "series in trees");
  const Coefficients coefficients(method);
  SeriesVerdicts verdicts;
  verdicts.checked_to = verdicts.order_checked_to = max_order;
  verdicts.digits_given = method.digits_given();
  try {
    const std::optional<BSeries> a = method_b_series(coefficients, max_order);
    if (a) analyse_b_series(*a, verdicts);
    if (coefficients.family<DiscreteGradientScheme>() != nullptr) {
      analyse_scheme(coefficients, verdicts);
      if (!a) verdicts.checked_to = verdicts.order_checked_to;
    } else if (!a) {
      throw InputError("the scheme that it repeats is no B-series");
    } else {
      analyse_stages(coefficients, verdicts);
      const auto* scheme = std::get_if<DiscreteGradientScheme>(&innermost(method).data().family);
      if (uses_invariants(method) && (scheme == nullptr || !scheme->constant_structure)) {
        verdicts.order_scope = "constant S";
      }
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} has no series: {}", method.name(), error.what()));
  }
  if (!coefficients.exact())
    verdicts.working_digits = static_cast<int>(coefficients.bits() * 3 / 10);
  return verdicts;
}

std::vector<TreeCoefficient> b_series(const Method& method, SeriesKind kind, int max_order) {
  using namespace detail;
  BSeries a = require_b_series(method, max_order);
  if (kind == SeriesKind::inverse) a = inverse(a);
  if (kind == SeriesKind::adjoint) a = adjoint(a);
  if (kind == SeriesKind::modified_equation) a = modified_equation(a);
  if (kind == SeriesKind::modifying_integrator) a = modifying_integrator(a);
  std::vector<TreeCoefficient> coefficients;
  coefficients.reserve(a.coefficients.size());
  for (TreeId t = 0; t < a.coefficients.size(); ++t)
    coefficients.push_back(entry(*a.trees, t, a[t]));
  return coefficients;
}

}  // namespace driftless
