#include <algorithm>

#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/quantities/quantity.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {
namespace {

/// The level of a property, on the problem of the settings or else in general.
Computation level_of_property(Settings& settings, const Scheme& scheme, const Property& property,
                              Scale scale, bool takes_problem = true) {
  const std::optional<Problem> problem = takes_problem ? settings.optional_problem() : std::nullopt;
  if (problem) require_fit(scheme, *problem);
  return [=, &property, precision = settings.precision()](const Progress& progress) {
    Subject subject(scheme, {{problem, precision, progress}, Routes::both, Effort::full});
    const Finding finding = judge(subject, property, std::nullopt);
    Quantity q = Quantity::of(finding, finding.answer(), scale);
    if (const auto* measured = finding.measured_as<Measurement>();
        measured != nullptr && measured->order() && scale == Scale::order)
      q.error_constant = static_cast<double>(measured->decisive().constant);
    return q;
  };
}

Computation order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::order(), Scale::order);
}

Computation order_counts(Settings& settings) {
  std::vector<Computation> each;
  for (const Entry& name : settings.list("methods"))
    each.push_back(order(settings, settings.scheme(name)));
  std::vector<long> orders;
  for (const Entry& entry : settings.at("orders").list()) orders.push_back(entry.integer(0, 100));
  return [=](const Progress& progress) {
    Quantity counts{.numbers = std::vector<Rational>(orders.size()), .exact = true};
    for (const Computation& compute : each) {
      const Quantity one = compute(progress);
      counts.inconclusive = counts.inconclusive || one.inconclusive || one.is_lower_bound;
      for (std::size_t i = 0; i < orders.size(); ++i)
        counts.numbers[i] += one.verdict && one.verdict->found.order() == orders[i] ? 1 : 0;
    }
    return counts;
  };
}

Computation symmetric(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::symmetry(), Scale::yes_or_no);
}

Computation conserves(Settings& settings, const Scheme& scheme) {
  const Entry* named = settings.find("what");
  const Conservation what = named == nullptr ? Conservation::energy : read_conservation(*named);
  constexpr std::array kinds{properties::energy, properties::quadratic_invariants,
                             properties::invariants};
  return level_of_property(settings, scheme, kinds.at(static_cast<std::size_t>(what))(),
                           Scale::yes_or_no);
}

Computation pseudo_symplectic_order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::symplecticity(), Scale::order);
}

Computation conjugate_symplectic_order(Settings& settings, const Scheme& scheme) {
  return level_of_property(settings, scheme, properties::conjugacy(), Scale::order, false);
}

}  // namespace

Quantity Quantity::of(const Finding& finding, Level level, Scale scale) {
  Quantity q;
  if (scale != Scale::order) {
    q = yes_or_no(level == Level::every());
    q.inconclusive = !level.holds();
  } else if (level == Level::every()) {
    q.word = "every";
  } else {
    q = whole(level.lowest());
    q.is_lower_bound = !level.is_known();
    q.inconclusive = !baseline_level(level);
  }
  Verdict& verdict = q.verdict.emplace(verdict_of(finding));
  verdict.scale = scale;
  verdict.found = level;
  q.note = note_on(verdict);
  if (const auto* failed = find_reason<reason::FailedCondition>(finding.exact.reasons))
    q.trees = failed->condition.trees;
  return q;
}

Quantity Quantity::of(const std::vector<BigFloat>& values) {
  Quantity q;
  for (const BigFloat& value : values) {
    if (!value.is_finite()) return {.word = "not finite"};
    q.numbers.push_back(exact_fraction(value));
  }
  return q;
}

QuantityTable measured_quantities() {
  return {{"order", {order}},
          {"order-counts", {nullptr, order_counts}},
          {"symmetric", {symmetric}},
          {"conserves", {conserves}},
          {"pseudo-symplectic-order", {pseudo_symplectic_order}},
          {"conjugate-symplectic-order", {conjugate_symplectic_order}}};
}

}  // namespace driftless::detail
