#include <algorithm>
#include <array>

#include <driftless/convergence/detail/one_step/defect_terms.hpp>
#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/tuning/detail/demands.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless::detail {
namespace {

std::optional<Method> part_for(const Method& method, const Demand& demand) {
  const std::optional<CompanionKind> kind = demand.property->companion;
  return kind ? companion_of(method, *kind) : method;
}

}  // namespace

std::vector<Demand> demands_of(const Method& method) {
  std::vector<Demand> all;
  for (const Property* property : all_properties()) {
    const std::optional<Level> claim = property->claim(method.claims());
    // That a property fails is no equation, and an order is infinite by no finite set of them.
    if (!claim || !property->conditions ||
        method.claims().known_failures.contains(property->claim.key) || claim->lowest() == 0 ||
        (property->scale == Scale::order && claim == Level::every()))
      continue;
    if (const Demand demand{property, *claim}; part_for(method, demand)) all.push_back(demand);
  }
  return all;
}

bool meets(const Method& method, const Demand& demand, const Progress& progress) try {
  const std::optional<Method> part = part_for(method, demand);
  if (!part) return false;
  const int depth = demand.claim == Level::every()
                        ? depth_of_properties
                        : std::min(demand.order() + 1, deepest_usual_series);
  Subject subject(*part, {.measure = {.progress = progress}, .routes = Routes::exact_first},
                  has_series(*part) ? std::optional(analyse_series(*part, depth)) : std::nullopt);
  const Property& property = demand.property->companion ? properties::order() : *demand.property;
  return judge(subject, property, demand.claim).status == Status::pass;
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
    if (set.property == demand_.kind())
      visit(set, Choice{set.goes_on, counts.at(set.goes_on ? 1 : 0)++});
  }
}

DemandConditions::DemandConditions(const Method& model, Demand demand, Origin origin,
                                   long double doubt)
    : demand_(demand) {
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
  const ConditionKind property = demand_.kind();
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
  if (demand_.kind() == ConditionKind::order) {
    // A slip in a weight of x leaves an error at h = 0, which would swamp the other terms.
    const auto at_rest = sampler(BigFloat(0, 64), precisions.back());
    const std::vector<BigFloat> offset = at_rest ? at_rest->components : std::vector<BigFloat>();
    terms = defect_terms(sampler, demand_.order(), precisions.back(), offset);
    if (!terms.empty()) terms.front().insert(terms.front().end(), offset.begin(), offset.end());
  } else {
    // A defect that vanishes does so for any step, and needs only a third of the digits that terms
    // do.
    const Precision enough = *std::ranges::find_if(precisions, [&](Precision each) {
      return 3 * each.digits() >= precisions.back().digits() - 3;
    });
    // Nearly any number can be chosen to cancel one change of H, but not two.
    terms.emplace_back();
    for (int halvings = 4; halvings < 6 && terms.front().size() < 2; ++halvings) {
      const auto evaluation = sampler(ldexp(BigFloat(1, 2), sampler.top() - halvings), enough);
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
      set.impose(std::min({depth, demand_.order(), set.highest}), recorder);
  });
  if (residuals.size() == before && !is_empty() && demand_.order() > 0)
    throw InputError("the method has no such conditions");
}

}  // namespace driftless::detail
