#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/defect_fit.hpp>
#include <driftless/convergence/detail/fitted/probe_variants.hpp>
#include <driftless/convergence/detail/fitted/tree_problem.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probe_variant.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {
namespace {

/// The time scale of the variants is about 1, so fits take steps up to 1/2.
constexpr int variant_step_exponent = -3;

/// An iteration that counts as converged to rounding may stop at an absolute error of this.
constexpr long double absolute_rounding = 1e-12L;

/// A step on a variant may take this many times the evaluations of its base, and some for each
/// variable, as a Jacobian by differences does.
constexpr std::uint64_t most_extra_evaluations = 200;

/// An increment that is off by this fraction at a tiny step size is not even consistent.
constexpr long double gross_error = 0.01L;

/// On these problems no method of order p has a local error above this times h^(p+1).
constexpr long double largest_error_constant = 100;

/// Double resolves no higher order, so it is assumed where the probes have shown none.
constexpr int highest_resolved_order = 8;

Place initial_place(const Problem& problem, int step_exponent) {
  Place place{problem.t_start().approximate(64), {}, step_exponent, true};
  for (const Constant& value : problem.start()) place.x.push_back(value.approximate(64));
  return place;
}

BigFloat step_size(int halvings) { return ldexp(BigFloat(1, 64), -halvings); }

/// Compares the steps on one variant with those on its base.
class Comparison {
 public:
  Comparison(const Scheme& scheme, const MeasureOptions& options, ProbeVariant variant)
      : variant_(std::move(variant)),
        base_(variant_.base().problem()),
        precision_(precision_of_fits(scheme, options.precision)),
        iterates_(scheme.facts().step.habits().iterates),
        sampler_(make_sampler(scheme, options)) {}
  Comparison(const Comparison&) = delete;
  Comparison& operator=(const Comparison&) = delete;
  ~Comparison() = default;

  [[nodiscard]] const DefectSampler& sampler() const { return sampler_; }

  /// An absolute tolerance is then large beside the state.
  [[nodiscard]] bool may_stop_early() const { return variant_.scale_exponent < 0 && iterates_; }

  /// Whether the steps differ by more than their noise, or fail on the variant alone.
  bool differs() {
    if (!sampler_.scheme().fits(sampler_.problem()) || !sampler_.scheme().fits(base_)) return false;
    const auto backward = sampler_(-step_size(3), precision_);
    if (!backward) return !has_base_failed_;
    const auto forward = sampler_(step_size(1), precision_);
    return backward->size > backward->floor || (forward && forward->size > forward->floor);
  }

  /// Empty if the difference is one that a method of this order may have.
  std::optional<Convergence> fault(int order) {
    Convergence found;
    found.problem = sampler_.problem().name();
    const auto tiny = sampler_(step_size(10), precision_);
    if (!tiny) return fault_of_failure(found);
    const auto tinier = sampler_(step_size(14), precision_);
    if (tinier && tiny->size > tiny->floor && std::scalbn(tiny->size, 10) > gross_error &&
        std::scalbn(tinier->size, 14) > gross_error)
      return with_order(found, 0,
                        fmt::format("a step of h = 2^-10 is off by {}", scientific(tiny->size, 2)));

    const Convergence fitted = fit_defect(sampler_, precision_);
    if (fitted.order >= order) return std::nullopt;
    if (fitted.order)
      return with_order(
          fitted, *fitted.order,
          "the step differs from that on a probe with 4 variables of size 1, near t = 0");
    for (const int halvings : {3, 6, 10}) {
      const auto at = sampler_(step_size(halvings), precision_);
      if (!at ||
          at->size <= at->floor + std::scalbn(largest_error_constant, -halvings * (order + 1)))
        continue;
      found.note = fmt::format("a step of h = 2^-{} is off by {}, which is too much for order {}",
                               halvings, scientific(at->size, 2), order);
      found.is_anomalous = true;
      return found;
    }
    return std::nullopt;
  }

 private:
  static Convergence with_order(Convergence found, int order, const std::string& why) {
    found.order = order;
    found.is_nonzero = true;
    found.note = fmt::format("on {}, {}", found.problem, why);
    return found;
  }

  std::optional<Convergence> fault_of_failure(Convergence found) const {
    if (has_base_failed_) return std::nullopt;
    if (failure_ != StepStatus::refused && failure_ != StepStatus::no_convergence)
      return with_order(found, 0, "even a step of h = 2^-10 gives a state that is not finite");
    // An iteration with an absolute tolerance cannot converge on large states, and says so.
    if (variant_.scale_exponent > 0 && (iterates_ || failure_ == StepStatus::no_convergence))
      return std::nullopt;
    found.note = "even a step of h = 2^-10 fails" +
                 (failure_ == StepStatus::refused ? ": " + last_refusal() : "");
    found.is_anomalous = true;
    return found;
  }

  DefectSampler make_sampler(const Scheme& scheme, const MeasureOptions& options) {
    const Problem problem = variant_.problem();
    return {scheme, problem, Defect{std::bind_front(&Comparison::difference, this)},
            options.progress, initial_place(problem, variant_step_exponent)};
  }

  std::optional<Defect::Value> difference(Orbit& orbit, const Problem& /*problem*/,
                                          const Site& site, const BigFloat& h) {
    const Scheme& scheme = sampler_.scheme();
    if (!base_orbit_) base_orbit_ = scheme.orbit(base_, precision_);
    const std::uint64_t before = evaluation_count;
    has_base_failed_ =
        !step_from(*base_orbit_, site_at(base_, initial_place(base_, 0), precision_, false), h);
    if (has_base_failed_) return std::nullopt;

    const EvaluationLimit limit(evaluation_count +
                                most_extra_evaluations *
                                    (evaluation_count - before + variant_.dimension));
    orbit.start(site.t, site.x, h);
    failure_ = orbit.advance(1).status;
    if (failure_ != StepStatus::ok) return std::nullopt;

    // The rounding of t is an error in the step size, and in the stage times.
    Defect::Value value{orbit.increment(),
                        1.0L + static_cast<long double>(std::abs(variant_.time_shift))};
    const std::vector<BigFloat> wanted = base_orbit_->increment();
    for (std::size_t i = 0; i < value.components.size(); ++i)
      value.components[i] =
          ldexp(value.components[i], -variant_.scale_exponent) - wanted[variant_.original_of(i)];
    if (!std::isfinite(largest(value.components))) failure_ = StepStatus::not_finite;
    const long double absolute = scheme.facts().step.solver_tolerance > 0
                                     ? solver_noise(scheme)
                                     : (iterates_ ? absolute_rounding : 0);
    value.uncertainty = std::scalbn(absolute, std::max(-variant_.scale_exponent, 0));
    return value;
  }

  ProbeVariant variant_;
  Problem base_;
  Precision precision_;
  bool iterates_;
  DefectSampler sampler_;
  std::unique_ptr<Orbit> base_orbit_;
  bool has_base_failed_ = false;
  StepStatus failure_ = StepStatus::ok;
};

/// Its single steps are too rough, or too dependent on their past, for any variant to add to that.
bool is_beyond_comparison(const Scheme& scheme) {
  return hidden_roughness(scheme) || !scheme.facts().step.habits().obstacle.empty();
}

}  // namespace

void add_order_on_variants(const Scheme& scheme, const MeasureOptions& options,
                           Measurement& order) {
  if (options.problem || is_beyond_comparison(scheme) || order.order() == 0) return;
  std::optional<Convergence> anomaly;
  for (const ProbeVariant& variant : variants_for(scheme)) {
    Comparison comparison(scheme, options, variant);
    std::optional<Convergence> fault =
        comparison.differs() ? comparison.fault(order.order().value_or(highest_resolved_order))
                             : std::nullopt;
    if (fault && fault->order) return order.problems.push_back(std::move(*fault));
    if (!anomaly) anomaly = std::move(fault);
  }
  if (anomaly) order.problems.push_back(std::move(*anomaly));
}

void add_defect_on_variants(const Scheme& scheme, const MeasureOptions& options,
                            const std::function<std::optional<Defect>(const Problem&)>& defect_for,
                            Measurement& measurement) {
  if (options.problem || !measurement.vanishes()) return;
  const Precision precision = precision_of_fits(scheme, options.precision);
  for (const ProbeVariant& variant : variants_for(scheme)) {
    // The rounding of a large t would hide the defect, and where the steps agree it is known.
    if (variant.time_shift != 0) continue;
    Comparison comparison(scheme, options, variant);
    const std::optional<Defect> defect = defect_for(comparison.sampler().problem());
    if (!defect || comparison.may_stop_early() || !comparison.differs()) continue;
    DefectSampler sampler = comparison.sampler().with_defect(*defect);
    const auto at = sampler(step_size(2), precision);
    if (!at || at->size <= at->floor) continue;
    Convergence found = unless_from_a_cap(fit_defect(sampler, precision), scheme);
    if (!found.order) continue;
    found.note = "on " + found.problem;
    return measurement.problems.push_back(std::move(found));
  }
}

void add_order_on_tree_problem(const Scheme& scheme, const MeasureOptions& options,
                               Measurement& order) {
  const std::optional<int> p = order.order();
  if (p.value_or(0) == 0 || variants_for(scheme).empty() || sees_invariants(scheme)) return;
  const Precision precision = precision_of_fits(scheme, options.precision);
  for (const Palette* palette : {&one_colour(), &separable_colours(), &quadratic_colours()}) {
    const std::vector<Problem> problems = tree_problems(*palette, p.value_or(0));
    if (!scheme.fits(problems.front())) continue;
    for (const Problem& problem : problems) {
      DefectSampler sampler(scheme, problem, local_error(), options.progress,
                            initial_place(problem, variant_step_exponent));
      Convergence found = fit_defect(sampler, precision);
      if (!found.order || found.order >= p) continue;
      found.note =
          "on the tree problem, whose field is a sparse polynomial and whose initial state is 0";
      return order.problems.push_back(std::move(found));
    }
    return;
  }
}

}  // namespace driftless::detail
