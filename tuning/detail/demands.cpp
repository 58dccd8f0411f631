#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/one_step/defect_terms.hpp>
#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/convergence/order.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/tuning/detail/demands.hpp>

namespace driftless::detail {
namespace {

std::optional<Method> part_for(const Method& method, const Demand& demand) {
  return demand.companion ? companion_of(method, *demand.companion) : method;
}

/// Empty if the trees cannot tell.
std::optional<bool> meets_exactly(const Method& method, const Demand& demand) {
  const bool is_order = demand.property == ConditionKind::order;
  if (!facts_of(method).trees_tell_all ||
      class_of(method).partition() != facts_of(method).problem_class || !has_series(method) ||
      (is_order && demand.order >= limits::tree_order))
    return std::nullopt;
  const SeriesVerdicts verdicts =
      analyse_series(method, is_order ? demand.order + 1 : depth_of_properties);
  if (demand.is_least) return verdicts.order.order.value_or(demand.order) >= demand.order;
  if (is_order)
    return verdicts.order.order && !verdicts.order.uncertain
               ? std::optional(verdicts.order.order == demand.order)
               : std::nullopt;
  const std::optional<ExactVerdict>& verdict =
      demand.property == ConditionKind::symmetry ? verdicts.symmetry
      : demand.property == ConditionKind::energy ? verdicts.energy
                                                 : verdicts.pseudo_symplectic;
  if (!verdict) return std::nullopt;
  return verdict->order ? false : verdict->every_order;
}

}  // namespace

std::vector<Demand> demands_of(const Method& method) {
  const Claims& claims = method.claims();
  std::vector<Demand> all;
  const auto add_order = [&](const std::string& row, std::optional<int> order,
                             std::optional<CompanionKind> kind) {
    if (order && (!kind || companion_of(method, *kind)))
      all.push_back(
          {row, fmt::format("the {} is {}", row, *order), ConditionKind::order, *order, kind});
  };
  add_order("order", claims.order, std::nullopt);
  for (const CompanionKind kind : {CompanionKind::embedded, CompanionKind::dense})
    add_order(order_name(kind), claimed_order(claims, kind), kind);
  if (claims.symmetric == true)
    all.push_back({"symmetric", "it is symmetric", ConditionKind::symmetry, Claims::every_order});
  if (claims.symplectic == true)
    all.push_back(
        {"symplectic", "it is symplectic", ConditionKind::symplecticity, Claims::every_order});
  if (claims.conserves == Conservation::energy)
    all.push_back(
        {"conserves energy", "it conserves energy", ConditionKind::energy, Claims::every_order});
  return all;
}

bool meets(const Method& method, const Demand& demand, const Progress& progress) try {
  const std::optional<Method> part = part_for(method, demand);
  if (!part) return false;
  if (const std::optional<bool> exact = meets_exactly(*part, demand)) return *exact;
  const MeasureOptions options{.progress = progress};
  if (demand.is_least) return measure_order(*part, options).order() >= demand.order;
  if (demand.property == ConditionKind::order)
    return measure_order(*part, options).order() == demand.order;
  if (demand.property == ConditionKind::symmetry)
    return measure_symmetry(*part, options).vanishes();
  if (demand.property == ConditionKind::energy)
    return measure_conservation(*part, Conservation::energy, options).vanishes();
  return measure_symplecticity(*part, options).vanishes();
} catch (const InputError&) {
  return false;
} catch (const NumericalError&) {
  return false;
}

template <class Visit>
void DemandConditions::visit_sets(const Method& method, Arithmetic& arithmetic, Visit visit) const {
  const std::optional<Method> part = part_for(method, demand_);
  const std::unique_ptr<Theory> theory = part ? theory_of(*part, arithmetic) : nullptr;
  std::vector<Conditions> all;
  if (theory) all = theory->conditions(limits::tree_order);

  std::array<std::size_t, 2> counts{};
  for (const Conditions& set : all) {
    if (set.property == demand_.property)
      visit(set, Choice{set.goes_on, counts.at(set.goes_on ? 1 : 0)++});
  }
}

DemandConditions::DemandConditions(const Method& model, Demand demand, Origin origin,
                                   long double doubt)
    : demand_(std::move(demand)) {
  if (origin == Origin::steps) {
    choose_defect(model);
    return;
  }
  Arithmetic arithmetic(bits_to_resolve(doubt), doubt);
  bool has_criterion = false;
  // A theory lists its finite criteria before the trees of the same property.
  visit_sets(model, arithmetic, [&](const Conditions& set, Choice choice) {
    if ((set.goes_on ? has_criterion : origin != Origin::criterion) || !set.needed()) return;
    has_criterion = !set.goes_on;
    sets_.push_back(choice);
  });
}

void DemandConditions::choose_defect(const Method& model) {
  const Scheme scheme(model);
  const ConditionKind property = demand_.property;
  const std::vector<DefectOnProblem> all =
      property == ConditionKind::energy ? conservation_defects(scheme, Conservation::energy, {})
      : property == ConditionKind::symplecticity
          ? on_each(symplecticity_probes(scheme), symplecticity_defect())
          : on_each(scheme.probes(),
                    property == ConditionKind::order ? local_error() : symmetry_defect());
  long double largest = 0;
  for (const DefectOnProblem& defect : all) {
    std::vector<Residual> residuals;
    add_measured(model, defect, residuals);
    for (const Residual& residual : residuals) {
      if (residual.absolute > largest) defect_ = defect;
      largest = std::max(largest, residual.absolute);
    }
  }
}

void DemandConditions::add_measured(const Method& method, const DefectOnProblem& defect,
                                    std::vector<Residual>& residuals) const {
  const Scheme scheme(method);
  const auto& [problem, kind] = defect;
  DefectSampler sampler(scheme, problem, kind, {});
  const std::vector<Precision> precisions = scheme.precisions();
  std::vector<std::vector<BigFloat>> terms;
  if (demand_.property == ConditionKind::order) {
    // A slip in a weight of x leaves an error at h = 0, which would swamp the other terms.
    const auto at_rest = sampler(BigFloat(0, 64), precisions.back());
    const std::vector<BigFloat> offset = at_rest ? at_rest->components : std::vector<BigFloat>();
    terms = defect_terms(sampler, demand_.order, precisions.back(), offset);
    if (!terms.empty()) terms.front().insert(terms.front().end(), offset.begin(), offset.end());
  } else {
    // A defect that vanishes does so for any step, and needs only a third of the digits that terms
    // do.
    const Precision enough = *std::ranges::find_if(precisions, [&](Precision each) {
      return 3 * each.digits() >= precisions.back().digits() - 3;
    });
    // Nearly any number can be chosen to cancel one change of H, but not two.
    terms.emplace_back();
    for (int rung = 4; rung < 6 && terms.front().size() < 2; ++rung) {
      const auto evaluation = sampler(ldexp(BigFloat(1, 2), sampler.top() - rung), enough);
      if (!evaluation) throw NumericalError("a step fails");
      std::ranges::copy(evaluation->components, std::back_inserter(terms.front()));
    }
  }
  Judge recorder(residuals);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    for (const BigFloat& term : terms[k]) recorder.require("term", 0, {term, 0});
    recorder.passes(static_cast<int>(k) + 1);
  }
}

void DemandConditions::add_residuals(const Method& method, int depth, long bits,
                                     std::vector<Residual>& residuals) const {
  if (defect_) return add_measured(method, *defect_, residuals);
  Arithmetic arithmetic = Arithmetic::on_trial(bits);
  Judge recorder(residuals);
  const std::size_t before = residuals.size();
  visit_sets(method, arithmetic, [&](const Conditions& set, Choice choice) {
    const auto is_it = [&](const Choice& other) {
      return other.goes_on == choice.goes_on && other.place == choice.place;
    };
    if (std::ranges::any_of(sets_, is_it))
      set.impose(std::min({depth, demand_.order, set.highest}), recorder);
  });
  if (residuals.size() == before && !is_empty() && demand_.order > 0)
    throw InputError("the method has no such conditions");
}

}  // namespace driftless::detail
