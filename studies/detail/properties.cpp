#include <algorithm>

#include <driftless/methods/detail/families.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/studies/detail/properties.hpp>

namespace driftless::detail {
namespace {

bool has_gradient(const Scheme& scheme, Gradient gradient) {
  const std::optional<Method>& method = scheme.method();
  const auto* family =
      method ? std::get_if<DiscreteGradientScheme>(&method->data().family) : nullptr;
  return family != nullptr && family->gradient == gradient;
}

template <class Keep>
std::optional<int> level_on(const Scheme& scheme, const Measurement& measurement, Keep keep) {
  Measurement part;
  for (const Problem& probe : scheme.probes()) {
    const auto found = std::ranges::find(measurement.problems, probe.name(), &Convergence::problem);
    if (found != measurement.problems.end() && keep(probe)) part.problems.push_back(*found);
  }
  return part.problems.empty() ? std::nullopt : level_of(part.decisive());
}

}  // namespace

Examination::Examination(Scheme scheme, std::string subject, MeasureOptions options)
    : scheme_(std::move(scheme)),
      subject_(std::move(subject)),
      options_(std::move(options)),
      order_(measure_order(scheme_, options_)) {
  const std::optional<Method>& method = scheme_.method();
  if (!method || !has_series(*method)) return;
  try {
    // Conjugate symplecticity of a method of order p tends to fail at order p + 3.
    series_ = analyse_series(*method, std::clamp(order_.order().value_or(0) + 3, 8, 11));
  } catch (const InputError& error) {
    no_series_ = error.what();
  }
}

void Examination::add_exact(Evidence& evidence,
                            std::optional<ExactVerdict> SeriesVerdicts::* verdict) const {
  if (!series_) return;
  evidence.exact = (*series_).*verdict;
  evidence.checked_to = series_->checked_to;
  evidence.digits_given = series_->digits_given;
}

void Examination::restrict_to_constant_structure(Evidence& evidence,
                                                 const Measurement& measurement) const {
  evidence.exact_is_partial = true;
  evidence.comparable_level =
      level_on(scheme_, measurement, std::mem_fn(&Problem::has_constant_structure));
}

Check Examination::order() const {
  Evidence evidence{.always = "", .up_to = "", .claimed = scheme_.claims().order};
  evidence.add(order_);
  if (series_) {
    evidence.exact = series_->order;
    evidence.checked_to = series_->order_checked_to;
    evidence.may_exceed = series_->order_is_lower_bound;
    // Gonzalez's gradient is not smooth at y = x, which the series assumes.
    evidence.may_fall_short = has_gradient(scheme_, Gradient::gonzalez);
    if (!series_->order_scope.empty()) restrict_to_constant_structure(evidence, order_);
  }
  Check check = decide(subject_, "order", evidence);
  if (!evidence.measured_level && check.status != Status::fail) check.status = Status::inconclusive;
  if (series_ && !series_->order_scope.empty()) check.exact += " for " + series_->order_scope;
  if (!no_series_.empty()) check.note += (check.note.empty() ? "" : "; ") + no_series_;
  for (const Convergence& each : order_.problems) {
    if (!each.order || each.order != order_.order()) continue;
    check.error_constant =
        std::max(check.error_constant.value_or(0), static_cast<double>(each.constant));
  }
  return check;
}

Check Examination::symmetry() const {
  Evidence evidence{.always = "yes", .up_to = "only to order ", .yes_or_no = true};
  evidence.claim(scheme_.claims().symmetric);
  add_exact(evidence, &SeriesVerdicts::symmetry);
  const Measurement measurement = measure_symmetry(scheme_, options_);
  evidence.add(measurement);
  if (series_ && !series_->order_scope.empty())
    restrict_to_constant_structure(evidence, measurement);
  // Coloured trees are checked less far than plain ones.
  if (series_ && !series_->classes.empty())
    evidence.checked_to = std::min(series_->order_checked_to, 6);
  return decide(subject_, "symmetric", evidence);
}

Check Examination::conservation(Conservation what) const {
  Evidence evidence{.always = "yes", .up_to = "only to order "};
  if (scheme_.claims().conserves == what) evidence.claim(true);
  const Measurement measurement = measure_conservation(scheme_, what, options_);
  evidence.add(measurement);
  if (what == Conservation::energy) {
    add_exact(evidence, &SeriesVerdicts::energy);
    restrict_to_constant_structure(evidence, measurement);
  }
  constexpr std::array names{"conserves energy", "conserves quadratic invariants",
                             "conserves invariants"};
  return decide(subject_, names.at(static_cast<std::size_t>(what)), evidence);
}

Check Examination::symplecticity() const {
  Evidence evidence{.always = "yes", .up_to = "only to order "};
  evidence.claim(scheme_.claims().symplectic);
  add_exact(evidence, &SeriesVerdicts::pseudo_symplectic);
  if (fits_conjugacy_probe(scheme_)) {
    evidence.add(measure_symplecticity(scheme_, options_));
    return decide(subject_, "symplectic", evidence);
  }
  // A claim that cannot be put to the test does not pass.
  evidence.measured = true;
  evidence.note = "the scheme does not run on the canonical probe";
  return decide(subject_, "symplectic", evidence);
}

Check Examination::conjugacy(const std::optional<SecularDrift>& drift) const {
  Evidence evidence{.always = "every", .up_to = "", .exact_suffices = true};
  if (const auto claimed = scheme_.claims().conjugate_symplectic_order) {
    evidence.claimed = std::min(*claimed, Check::unbounded);
  }
  add_exact(evidence, &SeriesVerdicts::conjugate_symplectic);
  if (drift) evidence.add(*drift);
  return decide(subject_, "conjugate-symplectic order", evidence);
}

SecularDrift secular_drift_of(const Scheme& scheme, const Measurement& symplecticity,
                              const MeasureOptions& options) {
  if (!symplecticity.vanishes())
    return measure_secular_drift(scheme, options.precision, options.progress);
  SecularDrift none;
  none.none_detected = true;
  none.note = "every single step is symplectic, so nothing can add up";
  return none;
}

}  // namespace driftless::detail
