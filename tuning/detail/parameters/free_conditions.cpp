#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/tuning/detail/parameters/free_conditions.hpp>
#include <driftless/tuning/detail/parameters/free_parameters.hpp>

namespace driftless::detail {
namespace {

/// The digits of a coefficient that comes from irrational numbers.
constexpr int irrational_digits = 40;

/// Near the typed values, where the form of the method is meant, and at no special value.
std::vector<RationalFunction> variables_near(const std::vector<Constant>& typed) {
  constexpr long scale = 1'000'003;
  std::vector<Rational> samples;
  for (const Constant& value : typed) {
    const long k = std::ssize(samples) + 1;
    samples.emplace_back(Rational(std::round(value.to_double() * 1009)) / 1009 +
                         fraction(k * k * 7919 % 997 + 1, scale));
  }
  return RationalFunction::variables(samples);
}

/// The conditions on trees for the property, after those without which there is no series.
std::vector<Conditions> sets_for(Theory& theory, ConditionKind property, int order) {
  std::vector<Conditions> chosen;
  bool is_leading = true;
  for (Conditions& set : theory.conditions(order)) {
    is_leading = is_leading && set.property == ConditionKind::structure;
    const bool is_first = std::ranges::none_of(chosen, &Conditions::goes_on);
    if (is_leading || (set.property == property && set.goes_on && (is_first || set.needed())))
      chosen.push_back(std::move(set));
  }
  return chosen;
}

/// The digits of the method's other numbers, if they are rounded.
std::optional<int> digits_of_fixed_numbers(const Method& symbolic) {
  const std::vector<TypedNumber>& numbers = symbolic.data().numbers;
  const std::vector<Reading> readings = readings_of(numbers);
  return readings.empty() ? std::nullopt : readings.back().fewest_digits(numbers);
}

}  // namespace

FreeConditions free_conditions(const Method& method, const std::vector<std::string>& names,
                               ConditionKind property, int order) {
  // A sum of products of rounded numbers loses about this many of their digits.
  constexpr int lost_digits = 2;
  check_tree_order(order);
  const std::vector<RationalFunction> variables =
      variables_near(values_of_parameters(method, names));
  FreeValues values;
  for (std::size_t k = 0; k < names.size(); ++k) values[names[k]] = {"", Constant(variables[k])};
  const Method symbolic = method.data().with_values(values, true);
  Arithmetic arithmetic = Arithmetic::with_free_parameters(arithmetic_for(method).bits());
  const std::unique_ptr<Theory> theory = theory_of(symbolic, arithmetic);
  if (!theory)
    throw InputError(method.name() + " has no series in trees, and so no conditions on them");
  const std::vector<Conditions> sets = sets_for(*theory, property, order);
  const auto on_trees = std::ranges::find_if(sets, &Conditions::goes_on);
  if (on_trees == sets.end())
    throw InputError(
        fmt::format("the trees of {} have no conditions for this property", method.name()));
  if (order > on_trees->highest)
    throw InputError(fmt::format("these conditions of {} are limited to order {}, not {}",
                                 method.name(), on_trees->highest, order));

  std::vector<Residual> residuals;
  std::vector<std::string> trees;
  Judge recorder(residuals, trees);
  for (const Conditions& set : sets) set.impose(std::min(order, set.highest), recorder);

  FreeConditions result{method.name(), names, property, order};
  result.digits = digits_of_fixed_numbers(symbolic);
  const long double doubt = result.digits ? std::pow(10.0L, lost_digits - *result.digits) : 0;
  std::set<std::pair<std::string, std::string>> seen;
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    const RationalFunction formula = residuals[k].relative.in_field_of(variables.front());
    const std::vector<RationalFunction::Term> terms = formula.numerator(doubt);
    if (terms.empty()) continue;
    if (formula.noise() > 0)
      result.digits = std::min(result.digits.value_or(irrational_digits), irrational_digits);
    std::string text = polynomial_text(terms, names, result.digits);
    if (seen.emplace(trees[k], text).second)
      result.conditions.push_back({residuals[k].order, trees[k], std::move(text)});
  }
  std::ranges::stable_sort(result.conditions, {}, &FreeConditions::Condition::order);
  return result;
}

}  // namespace driftless::detail
