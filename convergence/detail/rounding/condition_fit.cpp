#include <cmath>
#include <random>
#include <thread>

#include <driftless/convergence/detail/one_step/defect_terms.hpp>
#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {
namespace {

/// Terms of a defect are measured this many at a time.
constexpr int terms_at_once = 7;

/// Each Jacobian costs the unknowns times the trees, and those nearly triple with each order.
int affordable_order(std::size_t unknowns) {
  constexpr std::size_t few = 64;
  return unknowns <= few ? 12 : 11;
}

Conditions vanishing_terms(ConditionKind property, int highest, const Method& method,
                           const std::vector<DefectOnProblem>& defects, const Progress& heartbeat) {
  const auto impose = [=](int order, Judge& judge) {
    const Scheme scheme(method);
    const int count = (order + terms_at_once - 1) / terms_at_once * terms_at_once;
    std::vector<std::vector<std::vector<BigFloat>>> terms;
    for (const auto& [problem, defect] : defects) {
      DefectSampler sampler(scheme, problem, defect, heartbeat);
      terms.push_back(defect_terms(sampler, count, scheme.precisions().back()));
    }
    for (int k = 0; k < order; ++k) {
      for (const auto& of_problem : terms) {
        for (const BigFloat& term : of_problem[k]) judge.require("term", 0, {term, 0});
      }
      judge.passes(k + 1);
    }
  };
  return {property, highest,      impose, [empty = defects.empty()] { return !empty; },
          true,     terms_at_once};
}

/// That the leading terms of a method's defects vanish on the probes.
std::vector<Conditions> measured_conditions(const Method& method,
                                            const std::vector<Problem>& probes,
                                            const Progress& heartbeat) {
  std::vector<Conditions> sets;
  const Scheme scheme = Scheme(method).with_probes(probes);
  const auto add = [&](ConditionKind property, int highest,
                       const std::vector<DefectOnProblem>& defects) {
    sets.push_back(vanishing_terms(property, highest, method, defects, heartbeat));
  };
  add(ConditionKind::order, 3 * terms_at_once, on_each(probes, local_error()));
  add(ConditionKind::symmetry, terms_at_once, on_each(probes, symmetry_defect()));
  add(ConditionKind::energy, terms_at_once, conservation_defects(scheme, Conservation::energy, {}));
  for (const Conservation what : {Conservation::quadratic, Conservation::invariants})
    add(ConditionKind::structure, terms_at_once, conservation_defects(scheme, what, {}));
  add(ConditionKind::symplecticity, terms_at_once,
      on_each(symplecticity_probes(scheme), symplecticity_defect()));
  return sets;
}

ConditionSystem::Moves moves_at(std::span<const BigFloat> x,
                                const std::vector<Rational>& uncertainties) {
  ConditionSystem::Moves moves(uncertainties.size());
  for (std::size_t k = 0, j = 0; k < moves.size(); ++k) {
    if (uncertainties[k] != 0) moves[k] = exact_fraction(x[j++]) * uncertainties[k];
  }
  return moves;
}

std::size_t movable_count(const std::vector<Rational>& uncertainties) {
  return uncertainties.size() - static_cast<std::size_t>(std::ranges::count(uncertainties, 0));
}

}  // namespace

long double measured_resolution() {
  // The terms have a third of the digits, and half of those are to spare.
  return std::pow(Precision::built_in().back().epsilon(), 1.0L / 6);
}

struct ConditionSystem::Instance {
  std::vector<std::unique_ptr<Theory>> theories;
  std::vector<Conditions> sets;
  std::size_t first_own = 0;
  std::vector<std::optional<CompanionKind>> companions;
  /// The theories of further weights.
  std::vector<std::unique_ptr<Theory>> further;

  [[nodiscard]] std::vector<Residual> residuals(std::span<const Goal> goals) const {
    std::vector<Residual> all;
    Judge recorder(all);
    for (const Goal& goal : goals) sets[goal.set].impose(goal.order, recorder);
    return all;
  }

  [[nodiscard]] std::vector<Number> design_defects() const {
    std::vector<Number> all;
    for (const auto& theory : theories) {
      if (theory) std::ranges::move(theory->design_defects(), std::back_inserter(all));
    }
    return all;
  }
};

bool is_surely_rounding(long double change) {
  constexpr long double smallest_true_error = 1e-9L;
  return change < smallest_true_error;
}

long double removable_residual(long double change) {
  return change * largest_move_factor * (is_surely_rounding(change) ? longest_detour : 1.5L);
}

bool looks_like_rounding(long double residual, long double change) {
  return residual <= (is_surely_rounding(change) ? removable_residual(change) : 3 * change);
}

std::vector<ConditionSystem::Moves> shaken_moves(const ConditionSystem::Moves& moves,
                                                 const std::vector<Rational>& uncertainties) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): verdicts must repeat
  std::vector<ConditionSystem::Moves> all(3, uncertainties);
  for (ConditionSystem::Moves& shaken : all) {
    for (std::size_t k = 0; k < shaken.size(); ++k) {
      // Between a half and the whole of the uncertainty, with either sign.
      const auto draw = static_cast<long>(random() % 1024);
      shaken[k] *= fraction((draw % 2 == 0 ? 1 : -1) * (1024 + draw), 2048);
      if (!moves.empty()) shaken[k] += moves[k];
    }
  }
  return all;
}

ConditionSystem::ConditionSystem(Method method, Progress heartbeat, bool with_further_weights)
    : method_(std::move(method)),
      // A fit runs on several threads, and only the caller's may report.
      heartbeat_(
          [heartbeat = std::move(heartbeat), caller = std::this_thread::get_id()](double done) {
            if (heartbeat && std::this_thread::get_id() == caller) heartbeat(done);
          }),
      highest_order_(affordable_order(method_.data().numbers.size())),
      with_further_weights_(with_further_weights) {
  for (std::optional<Method> part = method_; part; part = part->underlying()) {
    if (!part->data().has_own_numbers || facts_of(*part).trees_tell_all) continue;
    probes_ = Scheme(method_).probes();
    resolution_ = measured_resolution();
  }
  Arithmetic arithmetic = Arithmetic::on_trial(Precision{}.bits);
  Instance typed = instance(method_, arithmetic);
  outline_ = std::move(typed.sets);
  first_own_ = typed.first_own;
  companions_ = std::move(typed.companions);
  companions_.resize(outline_.size());
}

ConditionSystem::Instance ConditionSystem::instance(const Method& method,
                                                    Arithmetic& arithmetic) const {
  std::vector<Method> parts{method};
  while (const std::optional<Method> inner = parts.back().underlying()) parts.push_back(*inner);

  Instance result;
  for (const Method& part : std::views::reverse(parts)) {
    std::unique_ptr<Theory> theory = theory_of(part, arithmetic);
    if (&part == &parts.front()) result.first_own = result.sets.size();
    if (theory)
      std::ranges::move(theory->conditions(highest_order_), std::back_inserter(result.sets));
    result.theories.push_back(std::move(theory));
  }
  for (const CompanionKind kind : {CompanionKind::embedded, CompanionKind::dense}) {
    const std::optional<Method> other =
        with_further_weights_ ? companion_of(method, kind) : std::nullopt;
    if (!other) continue;
    result.companions.resize(result.sets.size());
    // The first set is that of the order.
    result.sets.push_back(result.further.emplace_back(theory_of(*other, arithmetic))
                              ->conditions(highest_order_)
                              .front());
    result.companions.emplace_back(kind);
  }
  if (with_further_weights_ && !method.data().form_defects.empty()) {
    result.sets.push_back({ConditionKind::structure, 1,
                           [defects = arithmetic(method.data().form_defects)](int, Judge& judge) {
                             for (const Number& defect : defects)
                               judge.require("the form of the file", 0, defect);
                             judge.passes(1);
                           }});
  }
  if (probes_.empty()) return result;

  std::ranges::move(measured_conditions(method, probes_, heartbeat_),
                    std::back_inserter(result.sets));
  return result;
}

bool ConditionSystem::is_needed(std::size_t set, const Moves& moves, long double tolerance) const {
  Arithmetic arithmetic(bits_to_resolve(tolerance), tolerance);
  return instance(method_.data().reload(moves), arithmetic).sets[set].needed();
}

int ConditionSystem::proven_order(const Moves& moves, long double tolerance) const {
  Arithmetic arithmetic(bits_to_resolve(tolerance), tolerance);
  const std::unique_ptr<Theory> theory = theory_of(method_.data().reload(moves), arithmetic);
  return theory ? theory->proven_order() : 0;
}

std::vector<Residual> ConditionSystem::residuals(const Moves& moves, std::span<const Goal> goals,
                                                 long bits) const {
  heartbeat_(0);
  WorkLimit::check();
  Arithmetic arithmetic = Arithmetic::on_trial(bits);
  return instance(method_.data().reload(moves), arithmetic).residuals(goals);
}

ConditionSystem::Fit ConditionSystem::fit(std::span<const Goal> goals,
                                          const std::vector<Rational>& uncertainties,
                                          const LeastChangeGoal& accuracy) const {
  if (short_numbers_cannot_help(goals, uncertainties, accuracy))
    return {LeastChange::Outcome::out_of_reach, {}, 0};
  Arithmetic arithmetic = Arithmetic::on_trial(bits_to_resolve(accuracy.enough));
  const std::vector<Number> typed = instance(method_, arithmetic).design_defects();
  std::vector<long double> change(typed.size());
  for (const Moves& shaken :
       typed.empty() ? std::vector<Moves>{} : shaken_moves({}, uncertainties)) {
    const auto other = instance(method_.data().reload(shaken), arithmetic).design_defects();
    for (std::size_t i = 0; i < typed.size(); ++i)
      change[i] = std::max(change[i], (other[i] - typed[i]).size());
  }
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < typed.size(); ++i) {
    if (change[i] > accuracy.enough && looks_like_rounding(typed[i].size(), change[i]))
      chosen.push_back(i);
  }
  if (chosen.empty()) return fit_with(goals, {}, uncertainties, accuracy);
  const Work start = work_done;
  Fit as_designed = fit_with(goals, chosen, uncertainties, accuracy);
  LeastChangeGoal rest = accuracy;
  rest.most_work -= work_done - start;
  if (as_designed.outcome == LeastChange::Outcome::solved ||
      (rest.most_work <= 0 && as_designed.residual_within <= accuracy.nearly))
    return as_designed;
  rest.most_work = std::max<Work>(rest.most_work, 1);
  return fit_with(goals, {}, uncertainties, rest);
}

bool ConditionSystem::short_numbers_cannot_help(std::span<const Goal> goals,
                                                const std::vector<Rational>& uncertainties,
                                                LeastChangeGoal accuracy) const {
  constexpr long gap = 1'000'000;
  const Rational widest = std::ranges::max(uncertainties);
  std::vector<Rational> of_short(uncertainties.size());
  std::vector<Rational> of_long(uncertainties.size());
  for (std::size_t k = 0; k < uncertainties.size(); ++k)
    (uncertainties[k] * gap > widest ? of_short : of_long)[k] = uncertainties[k];
  if (std::ranges::count(of_short, 0) - std::ranges::count(uncertainties, 0) <
      2 * (std::ssize(uncertainties) - std::ranges::count(of_short, 0)))
    return false;

  // The short numbers alone must bring the residuals down to what the long ones can remove.
  const long bits = bits_to_resolve(accuracy.enough);
  const std::vector<Residual> typed = residuals({}, goals, bits);
  long double change = 0;
  for (const Moves& shaken : shaken_moves({}, of_long)) {
    const std::vector<Residual> other = residuals(shaken, goals, bits);
    for (std::size_t i = 0; i < std::min(typed.size(), other.size()); ++i)
      change = std::max(change, (other[i].relative - typed[i].relative).size());
  }
  accuracy.aim = accuracy.enough = std::max(removable_residual(change), accuracy.enough);
  const Fit rough = fit_with(goals, {}, of_short, accuracy);
  return rough.outcome == LeastChange::Outcome::out_of_reach && rough.residual > accuracy.enough;
}

ResidualFunction ConditionSystem::residual_function(
    std::span<const Goal> goals, const std::vector<std::size_t>& chosen,
    const std::vector<Rational>& uncertainties) const {
  return [this, goals, &chosen, &uncertainties](std::span<const BigFloat> x, long bits) {
    heartbeat_(0);
    Arithmetic arithmetic = Arithmetic::on_trial(bits);
    const Instance moved = instance(method_.data().reload(moves_at(x, uncertainties)), arithmetic);
    std::vector<BigFloat> r;
    for (const Residual& residual : moved.residuals(goals))
      r.push_back(residual.relative.approximate(bits));
    const std::vector<Number> defects =
        chosen.empty() ? std::vector<Number>{} : moved.design_defects();
    for (const std::size_t i : chosen) r.push_back(defects[i].approximate(bits));
    return r;
  };
}

ConditionSystem::Fit ConditionSystem::fit_with(std::span<const Goal> goals,
                                               const std::vector<std::size_t>& chosen,
                                               const std::vector<Rational>& uncertainties,
                                               const LeastChangeGoal& accuracy) const {
  const LeastChange change = least_change(residual_function(goals, chosen, uncertainties),
                                          movable_count(uncertainties), accuracy);
  return {change.outcome, moves_at(change.x, uncertainties), change.residual,
          moves_at(change.best_within, uncertainties), change.residual_within};
}

Attribution ConditionSystem::attribution(std::span<const Goal> goals,
                                         const std::vector<Rational>& uncertainties,
                                         long bits) const {
  const std::vector<std::size_t> none;
  Attribution found =
      attribute(residual_function(goals, none, uncertainties), movable_count(uncertainties), bits);
  // The numbers that are exact get their places back.
  for (std::size_t k = 0; k < uncertainties.size(); ++k) {
    if (uncertainties[k] != 0) continue;
    found.change.insert(found.change.begin() + static_cast<long>(k), 0);
    if (found.culprit >= k) ++found.culprit;
  }
  return found;
}

}  // namespace driftless::detail
