#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/detail/rounding/near_miss.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/studies/detail/verdict/causes.hpp>
#include <driftless/studies/detail/verdict/examination.hpp>

namespace driftless::detail {
namespace {

/// Conjugate symplecticity of a method of order p tends to fail at order p + 3.
constexpr int orders_beyond = 3;
constexpr int shallowest_series = 8;
/// Larger trees take seconds, so they are expanded only for a claim that hangs on them.
constexpr int deepest_usual_series = 11;

/// A fit in double may not see a fault that misses a condition by less.
constexpr long double smallest_measurable = 1e-6L;

/// Whether `needs` leaves the method fewer problems than its series is for.
bool is_narrowed(std::optional<Method> method) {
  return method && (class_of(*method) |
                    ProblemClass{ProblemClass::unit_velocity, ProblemClass::positional_force})
                           .partition() != facts_of(*method).problem_class.partition();
}

bool carries_time(const std::optional<Method>& method) {
  return method && (facts_of(*method).carries_time || carries_time(method->underlying()));
}

std::optional<Level> claimed_level(std::optional<int> order) {
  if (!order) return std::nullopt;
  return *order == Claims::every_order ? Level::every()
                                       : Level::exactly(std::min(*order, Check::unbounded - 1));
}

std::optional<Level> claimed_level(std::optional<bool> holds) {
  if (!holds) return std::nullopt;
  return *holds ? Level::every() : Level::not_every();
}

/// The part of a measurement that was taken on the scheme's probes of one kind.
Measurement on_probes(const Scheme& scheme, const Measurement& measurement,
                      const std::function<bool(const Problem&)>& is_of_kind) {
  Measurement part;
  for (const Problem& probe : scheme.probes()) {
    const auto found = std::ranges::find(measurement.problems, probe.name(), &Convergence::problem);
    if (found != measurement.problems.end() && is_of_kind(probe)) part.problems.push_back(*found);
  }
  return part;
}

}  // namespace

Examination::Examination(Scheme scheme, std::string subject, MeasureOptions options, Extent extent)
    : scheme_(std::move(scheme)),
      subject_(std::move(subject)),
      options_(std::move(options)),
      extent_(extent),
      order_(measure_order_by_steps(scheme_, options_)) {
  if (extent == Extent::all && !symplecticity_probes(scheme_).empty())
    symplecticity_ = measure_symplecticity(scheme_, options_);
  const std::optional<Method>& method = scheme_.method();
  if (is_black_box(scheme_)) {
    observe();
    return;
  }
  if (!method || !has_series(*method)) return;
  try {
    if (extent != Extent::all) {
      series_ = analyse_series(
          *method, std::min(order_.order().value_or(shallowest_series) + 1, deepest_usual_series));
      return;
    }
    const int wanted = std::min(order_.order().value_or(0) + orders_beyond, limits::tree_order);
    series_ = analyse_series(*method, std::clamp(wanted, shallowest_series, deepest_usual_series));
    const std::optional<ExactVerdict>& conjugacy = series_->conjugate_symplectic;
    if (wanted > deepest_usual_series && scheme_.claims().conjugate_symplectic_order && conjugacy &&
        !level_of(*conjugacy).is_known())
      series_ = analyse_series(*method, wanted);
  } catch (const InputError& error) {
    no_series_ = error.what();
  } catch (const NumericalError& error) {
    no_series_ = error.what();
  }
}

void Examination::observe() {
  const int wanted = std::max(
      order_.order().value_or(deepest_usual_series) + orders_beyond,
      std::min(scheme_.claims().conjugate_symplectic_order.value_or(0), deepest_usual_series) + 1);
  try {
    series_ = observe_series(scheme_, std::clamp(wanted, shallowest_series, deepest_usual_series),
                             options_)
                  .verdicts();
  } catch (const NumericalError& reason) {
    no_series_ = std::string("there is no series, since ") + reason.what();
  }
}

void Examination::weigh_observed(Row& row) const {
  // A property that is no consequence of the order, and holds this far beyond it, is by design.
  constexpr int convincing_orders = 2;
  if (!series_ || !series_->noise || !row.measured || !has_few_digits(scheme_, options_.precision))
    return;
  Route& measured = *row.measured;
  const Level exact = row.exact.level;
  if (!row.exact.trees.empty() && Level::exactly(exact.lowest()).is_below(measured.level) &&
      row.exact.miss < smallest_measurable) {
    measured = {Level::unknown(), "too small to measure",
                fmt::format("the condition is missed by {} only, as by a wrong digit or a float "
                            "literal. If the coefficients are rounded, `digits` says to how many",
                            scientific(row.exact.miss, 1))};
  } else if (measured.is_faint && row.exact.trees.empty() && series_->order.order &&
             exact.lowest() >= *series_->order.order + convincing_orders) {
    measured = {Level::every(), "no defect seen",
                fmt::format("double cannot resolve this, so the series settles it: it holds {} "
                            "orders beyond the method's own",
                            exact.lowest() - *series_->order.order)};
  }
}

Row Examination::row_for(const std::string& property, Wording wording, std::optional<Level> claimed,
                         Verdict verdict) const {
  Row row{subject_, property, wording, claimed};
  row.digits_given = order_.decisive().digits_given;
  row.reading = order_.decisive().reading;
  if (series_ && verdict != nullptr) {
    if (const std::optional<ExactVerdict>& exact = (*series_).*verdict) row.set_exact(*exact);
  }
  return row;
}

void Examination::restrict_to_constant_structure(Row& row, const Measurement& measurement) const {
  const Measurement comparable = on_probes(scheme_, measurement, &Problem::has_constant_structure);
  if (row.exact.text.empty() || comparable.problems.size() == measurement.problems.size()) return;
  row.exact.text += " for constant S";
  if (!comparable.problems.empty() && row.exact.level.excludes(level_of(comparable.decisive()))) {
    row.set_measured(comparable);
  } else {
    if (level_of(measurement.decisive()).is_below(row.exact.level)) {
      row.exact.note = "the first defect shows only where S varies";
      row.exact.trees.clear();
    }
    row.exact.level = row.exact.level.or_less();
  }
}

void Examination::note_time_dependence(Row& row, const Measurement& measurement) const {
  if (!row.claimed || !row.measured || !row.exact.text.empty() ||
      !row.measured->level.is_below(*row.claimed))
    return;
  const Measurement autonomous = on_probes(scheme_, measurement, &Problem::is_autonomous);
  if (!autonomous.problems.empty() && level_of(autonomous.decisive()).implies(*row.claimed))
    add_note(row.measured->note, "the claim holds on the probes that do not depend on time");
}

Check Examination::conclude(Row row, ConditionKind property) const {
  weigh_observed(row);
  if (is_narrowed(scheme_.method()) && !row.exact.text.empty() &&
      row.exact.level != Level::every()) {
    // On fewer problems a property can only hold further.
    row.exact.level = Level::at_least(row.exact.level.lowest());
    row.exact.text += " in general";
  }
  const Level proven = row.exact.level;
  if (row.measured && row.measured->level == Level::every() && !proven.is_known() &&
      proven.lowest() > 0 && proven.implies(Level::not_every())) {
    // A criterion says that it fails, but beyond the trees, where a defect can be too small to see.
    row.measured->level = Level::unknown();
    row.measured->text = "no defect seen";
  }
  const std::optional<Method>& method = scheme_.method();
  if (!method) return row.decide();

  std::string hint;
  if (const Level found = row.found(); row.digits_given || found.is_known()) {
    if (row.measured && !found.implies(row.claimed.value_or(Level::unknown())) &&
        restoration_of(*method)->undecided.contains(property))
      row.measured->level = Level::at_least(row.measured->level.lowest());
    // A hint comes from the conditions, so it cannot help where those already hold.
    if (row.claimed && found.is_below(*row.claimed) && !row.exact.level.implies(*row.claimed)) {
      const int wanted =
          row.claimed == Level::every() ? Claims::every_order : row.claimed->lowest();
      (*hints_)[row.property] = [=, method = *method, progress = options_.progress] {
        return near_miss(method, property, found.lowest(), wanted, progress);
      };
    } else if (!row.claimed && property == ConditionKind::order &&
               extent_ != Extent::order_without_hint) {
      hint = near_miss(*method, property, found.lowest(), std::nullopt, options_.progress);
    }
  }
  Check check = row.decide();
  add_note(check.note, hint);
  return check;
}

Check Examination::order_row(const std::string& property) const {
  Row row = row_for(property, Wording::order, claimed_level(scheme_.claims().order));
  row.set_measured(order_);
  if (series_) {
    row.set_exact(series_->order);
    if (series_->order_is_lower_bound) {
      row.exact.level = Level::at_least(row.exact.level.lowest());
      if (order_.order() > series_->order.order) row.exact.text = "at least " + row.exact.text;
    }
    if (!series_->order_scope.empty()) restrict_to_constant_structure(row, order_);
  }
  note_time_dependence(row, order_);
  Check check = conclude(row, ConditionKind::order);
  // Every method has an order, so not finding one is a result that someone must look at.
  if (check.status == Status::not_applicable && !row.found().is_known())
    check.status = Status::inconclusive;
  // The reason that leaves the measurement open is not told twice.
  if (const std::string& reason = order_.decisive().note;
      reason.empty() || !no_series_.ends_with(reason))
    add_note(check.note, no_series_);
  if (series_ && series_->noise)
    add_note(
        check.note,
        fmt::format("the series is read from steps on the tree problem, to within the share {}",
                    scientific(*series_->noise, 1)));
  if (const std::optional<int> claimed = scheme_.claims().order;
      claimed && check.status == Status::fail && check.level < claimed) {
    const std::string need = need_for_order(scheme_, *claimed, options_);
    if (!need.empty()) add_note(check.note, fmt::format("the claim holds with `needs = {}`", need));
  }
  for (const Convergence& each : order_.problems) {
    if (!each.order || each.order != order_.order()) continue;
    check.error_constant =
        std::max(check.error_constant.value_or(0), static_cast<double>(each.constant));
  }
  return check;
}

Scheme Examination::scheme_for(const Method& companion, CompanionKind which) const {
  const Scheme scheme = scheme_.with_method(companion);
  // Probes that were chosen for one class of problems say nothing of another.
  return which >= CompanionKind::general ? scheme.with_probes({}) : scheme;
}

std::optional<Check> Examination::companion_order(CompanionKind which) const {
  const std::string property = order_name(which);
  const std::optional<int> claimed = claimed_order(scheme_.claims(), which);
  const std::optional<Method>& method = scheme_.method();
  if (const std::optional<Method> companion =
          method ? companion_of(*method, which) : std::nullopt) {
    Examination other(
        scheme_for(*companion, which), subject_, options_,
        which >= CompanionKind::general ? Extent::order_without_hint : Extent::order_only);
    other.hints_ = hints_;
    Check check = other.order_row(property);
    add_note(check.note, companion->description());
    return check;
  }
  if (!claimed) return std::nullopt;
  Row row{subject_, property, Wording::order, claimed_level(claimed)};
  row.measured = {Level::unknown(), "",
                  which == CompanionKind::embedded ? "the scheme has no embedded weights"
                                                   : "the scheme has no dense output"};
  return row.decide();
}

std::vector<Check> Examination::coefficient_claims() const {
  std::vector<Check> checks;
  const auto add = [&](const char* property, Wording wording, std::optional<Level> claimed,
                       std::optional<Level> exact, const std::string& note) {
    if (!claimed) return;
    Row row = row_for(property, wording, claimed);
    if (exact) {
      row.set_exact(*exact, note);
    } else {
      row.measured = {Level::unknown(), "", note};
    }
    checks.push_back(row.decide());
  };
  const Claims& claims = scheme_.claims();

  std::optional<Level> stage_order;
  std::string note = "the scheme is not one tableau or one matrix M";
  if (const std::optional<StageFacts> stages = series_ ? series_->stages : std::nullopt) {
    stage_order = claimed_level(stages->stage_order());
    note = "the simplifying assumptions are " + describe(*stages);
  }
  add("stage order", Wording::order, claimed_level(claims.stage_order), stage_order, note);

  std::optional<bool> a_stable;
  std::optional<bool> l_stable;
  note = "no stability function is known for this scheme";
  if (const std::optional<StabilityFunction> r = stability()) {
    a_stable = r->a_stable;
    l_stable = r->l_stable;
    note = "the stability function is " + describe(*r);
    add_note(note, r->note);
  }
  add("A-stable", Wording::yes_or_no, claimed_level(claims.a_stable), claimed_level(a_stable),
      note);
  add("L-stable", Wording::yes_or_no, claimed_level(claims.l_stable), claimed_level(l_stable),
      note);
  return checks;
}

Check Examination::symmetry() const {
  Row row = row_for("symmetric", Wording::yes_or_no, claimed_level(scheme_.claims().symmetric),
                    &SeriesVerdicts::symmetry);
  // Weights that do not add up to 1 put the stages out of step with the clock, whatever their
  // symmetry. The trees do not see that, and the order already shows the fault.
  std::vector<Problem> probes = scheme_.probes();
  const bool is_inconsistent = series_ && series_->order.order == 0 && series_->symmetry &&
                               !series_->symmetry->order &&
                               std::ranges::any_of(probes, &Problem::is_autonomous);
  std::erase_if(probes, std::not_fn(&Problem::is_autonomous));
  Measurement measurement =
      measure_symmetry(is_inconsistent ? scheme_.with_probes(probes) : scheme_, options_);
  // To such a scheme every problem is autonomous. Only our setting the new time to t + h can spoil
  // its symmetry on the others.
  const Measurement autonomous = on_probes(scheme_, measurement, &Problem::is_autonomous);
  const bool has_own_clock =
      carries_time(scheme_.method()) && !autonomous.problems.empty() &&
      level_of(measurement.decisive()).is_below(level_of(autonomous.decisive()));
  if (has_own_clock) measurement = autonomous;
  row.set_measured(measurement);
  if (series_ && !series_->order_scope.empty()) restrict_to_constant_structure(row, measurement);
  note_time_dependence(row, measurement);
  Check check = conclude(row, ConditionKind::symmetry);
  if (is_inconsistent && probes.size() < scheme_.probes().size())
    add_note(check.note, "for autonomous problems, since the method is not consistent");
  if (has_own_clock)
    add_note(check.note, "for autonomous problems, since its step does not advance the time by h");
  return check;
}

Check Examination::conservation(Conservation what) const {
  const bool is_energy = what == Conservation::energy;
  constexpr std::array names{"conserves energy", "conserves quadratic invariants",
                             "conserves invariants"};
  Row row =
      row_for(names.at(static_cast<std::size_t>(what)), Wording::holding,
              scheme_.claims().conserves == what ? std::optional(Level::every()) : std::nullopt,
              is_energy ? &SeriesVerdicts::energy : nullptr);
  const Measurement measurement = measure_conservation(scheme_, what, options_);
  row.set_measured(measurement);
  if (is_energy) restrict_to_constant_structure(row, measurement);
  if (is_energy && row.measured && measurement.vanishes() && !sees_invariants(scheme_) &&
      std::ranges::all_of(scheme_.probes(), is_generic_probe))
    add_note(row.measured->note, "for constant S, since the scheme sees only the field");
  if (series_ && series_->energy && what == Conservation::invariants) {
    // H is one of the invariants.
    row.set_exact(*series_->energy);
    row.exact.level = row.exact.level.or_less();
    row.exact.text += " for H";
    if (row.exact.level == Level::unknown()) row.exact = {};
  }
  // A tableau keeps the quadratic invariants under the same conditions that make it symplectic.
  return conclude(
      row, what == Conservation::quadratic ? ConditionKind::symplecticity : ConditionKind::energy);
}

Check Examination::symplecticity() const {
  Row row = row_for("symplectic", Wording::holding, claimed_level(scheme_.claims().symplectic),
                    &SeriesVerdicts::pseudo_symplectic);
  if (symplecticity_) {
    row.set_measured(*symplecticity_);
  } else {
    row.measured = {Level::unknown(), "", "the scheme runs on no problem with a constant S"};
  }
  return conclude(row, ConditionKind::symplecticity);
}

Check Examination::conjugacy(const std::optional<SecularDrift>& drift) const {
  Row row = row_for("conjugate-symplectic order", Wording::order,
                    claimed_level(scheme_.claims().conjugate_symplectic_order),
                    &SeriesVerdicts::conjugate_symplectic);
  if (drift) row.set_measured(*drift);
  return conclude(row, ConditionKind::conjugacy);
}

std::optional<SecularDrift> Examination::secular_drift(bool quick) const {
  // The long runs would take code minutes, and its series tells more.
  quick =
      quick || (scheme_.facts().step.is_costly() && !scheme_.claims().conjugate_symplectic_order);
  if (symplecticity_ && (symplecticity_->vanishes() || (!quick && fits_conjugacy_probe(scheme_))))
    return secular_drift_of(scheme_, *symplecticity_, options_);
  if (fits_conjugacy_probe(scheme_)) return std::nullopt;
  SecularDrift none;
  none.note = "the scheme does not run on the probe";
  return none;
}

void Examination::explain(std::vector<Check>& checks) const {
  const std::optional<Method>& method = scheme_.method();
  const std::set<std::string> explained =
      method ? name_suspects(*method, checks, options_.progress) : std::set<std::string>{};
  for (Check& check : checks) {
    // Trusting fewer digits would only hide a slip that has been found.
    if (hints_->contains(check.property) && !explained.contains(check.property))
      add_note(check.note, hints_->at(check.property)());
  }
}

SecularDrift secular_drift_of(const Scheme& scheme, const Measurement& symplecticity,
                              const MeasureOptions& options) {
  if (!symplecticity.vanishes())
    return measure_secular_drift(scheme, options.precision, options.progress);
  SecularDrift none;
  none.none_detected = none.is_symplectic = true;
  none.note = "every single step is symplectic, so nothing can add up";
  return none;
}

}  // namespace driftless::detail
