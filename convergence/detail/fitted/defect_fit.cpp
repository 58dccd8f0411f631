#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/defect_fit.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/detail/linear/term_fit.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

namespace {

constexpr int term_count = 14;
/// A term is clear from this many times its noise, which is a bound for the worst case.
constexpr long double term_clearance = 5;
/// The leading term must also exceed the noise of the two before it by this factor. Methods are
/// tuned to have a small leading term, but none this much smaller than the next.
constexpr long double lead = 30;
/// Large coefficients of both signs make steps scatter up to this many times the rounding level.
constexpr long double most_scatter = 10;
/// The errors of the values are taken to be this many times the largest that the fit shows.
constexpr long double unseen_scatter = 3;
/// A defect is called zero only if the method's own error is this many times its floor. From
/// the second multiple on, a defect at the longest steps alone counts only if it has a clear term.
constexpr long double visible = 100;
constexpr long double amply_visible = 1e6L;
/// Steps go up to four times the time scale, which is about the flow's radius of convergence.
constexpr int fewest_fit_halvings = -2;

BigFloat step_at(const DefectSampler& sampler, int halvings, long double share = 1) {
  return ldexp(BigFloat::exactly(share), sampler.top() - halvings);
}

/// Code whose iteration fails may hang or crash, so it gets such a step only if there is need.
bool may_not_converge(const DefectSampler& sampler, const BigFloat& h) {
  return sampler.scheme().facts().step.habits().iterates &&
         (!is_generic_probe(sampler.problem()) || h.to_double() > StepHabits::usual_longest_step);
}

/// The order that the terms show beyond doubt.
std::optional<int> leading_power(const FittedTerms& fit) {
  const std::optional<int> power = fit.first_clear();
  for (int k = 0; power && k < *power; ++k) {
    const FittedTerms::Term& lower = fit.terms[k];
    if (lower.size > lower.noise ||
        (k + 2 >= *power && fit.terms[*power].size < lead * lower.noise))
      return std::nullopt;
  }
  return power;
}

/// The table and the plot of a verdict, which does not rest on them.
void add_samples(DefectSampler& sampler, int first_halvings, Precision precision,
                 Convergence& result) {
  constexpr int most_samples = 10;
  result.samples.clear();
  for (int halvings = first_halvings; halvings < first_halvings + most_samples; ++halvings) {
    const double h = step_at(sampler, halvings).to_double();
    const auto evaluation = sampler(BigFloat::exactly(h), precision);
    result.samples.push_back(Sample{h, evaluation ? evaluation->size / h : 0, precision}.exclude(
        evaluation ? Exclusion::none : Exclusion::step_failed));
    if (!evaluation || evaluation->size > evaluation->floor) continue;
    result.samples.back().exclude(Exclusion::rounding_level);
    break;
  }
  Convergence slopes = result;
  fit_order(slopes);
  result.samples = std::move(slopes.samples);
  result.slope = slopes.slope;
}

}  // namespace

std::optional<int> FittedTerms::first_clear() const {
  const auto found = std::ranges::find_if(
      terms, [](const Term& term) { return term.size > term_clearance * term.noise; });
  return found == terms.end() ? std::nullopt
                              : std::optional(static_cast<int>(found - terms.begin()));
}

FittedTerms fit_terms(DefectSampler& sampler, int halvings, Precision precision) {
  FittedTerms result{{}, step_at(sampler, halvings).to_double()};
  std::vector<TermFit::Values> components;
  long double scale = 0;
  long double bias = 0;
  for (const long double point : TermFit::points()) {
    const auto evaluation = sampler(step_at(sampler, halvings, point), precision);
    if (!evaluation) return result;
    components.resize(evaluation->components.size());
    for (std::size_t i = 0; i < components.size(); ++i)
      components[i].push_back(evaluation->components[i].to_long_double());
    scale = std::max(scale, evaluation->scale);
    bias = std::max(bias, evaluation->bias);
  }
  long double size = 0;
  for (const TermFit::Values& values : components) {
    for (const long double value : values) size = std::max(size, std::abs(value));
  }
  TermFit fit(std::move(components), precision.epsilon() * scale / 2);
  if (!fit.is_resolved()) return result;
  const long double of_the_fit = rounding_level(Precision::of<long double>()) * size;
  if (fit.roughness() > most_scatter * (rounding_level(precision) * scale + of_the_fit) + bias) {
    result.roughness = fit.roughness();
    return result;
  }
  const long double noise = std::max(unseen_scatter * fit.roughness(), bias);
  // A term's natural size is that of the state, at the largest step size.
  const long double share = std::scalbn(1.0L, fewest_fit_halvings - halvings);
  const long double of_coefficients =
      coefficient_error(sampler.scheme(), precision) * scale / share;
  for (int k = 0; k < term_count; ++k) {
    const TermFit::Term term = fit.next_term();
    result.terms.push_back({term.size, term.amplification * noise +
                                           of_coefficients * std::pow(share, std::max(k, 1))});
  }
  return result;
}

void require_telling_steps(const Scheme& scheme) {
  const std::string obstacle = scheme.facts().step.habits().obstacle;
  if (!obstacle.empty()) throw NumericalError(obstacle);
}

std::optional<long double> hidden_roughness(const Scheme& scheme) {
  const long double jump = scheme.facts().step.habits().largest_jump;
  return jump > most_scatter * rounding_level(Precision{}) + solver_noise(scheme)
             ? std::optional(jump)
             : std::nullopt;
}

std::string describe_roughness(long double roughness) {
  return fmt::format(
      "its results scatter by {} about a smooth function of h, which is more than rounding and its "
      "`tolerance` explain. If it computes in float, give `arithmetic = \"float\"`. If an "
      "iteration stops early, give its `tolerance`",
      scientific(roughness, 1));
}

Convergence fit_defect(DefectSampler& sampler, Precision precision) {
  Convergence result;
  result.problem = sampler.problem().name();
  std::optional<long double> roughness = hidden_roughness(sampler.scheme());
  result.note = "no fit of its terms in h succeeds";
  int first_halvings = 0;
  // High orders need long steps, and methods with large coefficients short ones.
  const auto shows_at = [&](int halvings) {
    const auto evaluation = sampler(step_at(sampler, halvings), precision);
    return !evaluation || evaluation->size > evaluation->floor;
  };
  bool has_fit = false;
  for (const int halvings : shows_at(2) ? std::vector{0, -1, fewest_fit_halvings, 2, 4}
                                        : std::vector{-1, fewest_fit_halvings, 0, 2}) {
    if (roughness || (has_fit && halvings >= 0)) break;
    const FittedTerms fit = fit_terms(sampler, halvings, precision);
    if (halvings >= 0) roughness = fit.roughness;
    if (fit.terms.empty()) continue;
    has_fit = true;
    result.is_nonzero = result.is_nonzero || fit.first_clear().has_value();
    result.note = fmt::format(
        "no term of the fit in h is far enough above the noise in {} to be the leading one",
        precision.name());
    const std::optional<int> power = leading_power(fit);
    if (!power) continue;
    const FittedTerms::Term& term = fit.terms[*power];
    result.order = std::max(*power - 1, 0);
    result.note = *power == 0 ? "the defect does not tend to 0 with h" : "";
    result.clearance = static_cast<double>(term.size / term.noise);
    result.constant = term.size / std::pow(static_cast<long double>(fit.longest_step), *power);
    first_halvings = std::min(halvings, 0);
    break;
  }
  if (roughness) {
    result.is_nonzero = false;
    result.note = describe_roughness(*roughness);
  }
  add_samples(sampler, first_halvings, precision, result);
  return result;
}

Convergence unless_from_a_cap(Convergence found, const Scheme& scheme) {
  // An iteration that may end after fewer rounds than this is a method of its own.
  constexpr int fewest_rounds = 8;
  if (!scheme.facts().step.habits().levels_off ||
      found.order.value_or(fewest_rounds) < fewest_rounds)
    return found;
  found.order.reset();
  found.is_nonzero = false;
  found.note =
      "a defect shows at long steps only, where the number of evaluations no longer grows with h. "
      "If the number of iterations is limited, raise that limit";
  return found;
}

Convergence fit_defect_or_zero(DefectSampler& sampler, Precision precision) {
  Convergence result;
  result.problem = sampler.problem().name();
  DefectSampler errors = sampler.with_defect(local_error());
  long double visibility = 0;
  for (const int halvings : {4, 2, 0, -1, fewest_fit_halvings}) {
    const BigFloat h = step_at(sampler, halvings);
    if (halvings < 0 && visibility >= amply_visible && may_not_converge(sampler, h)) break;
    const auto evaluation = sampler(h, precision);
    if (!evaluation) continue;
    if (evaluation->size > evaluation->floor) {
      Convergence found = fit_defect(sampler, precision);
      if (visibility < visible) return found;
      if (found.is_nonzero || halvings >= 0 || visibility < amply_visible)
        return unless_from_a_cap(found, sampler.scheme());
      result.note = fmt::format(
          "only at h = {:.3g} a defect of {} shows, with no clear term up to h^{}, as where an "
          "iteration or a quadrature falls short",
          h.to_double(), scientific(evaluation->size, 1), term_count - 1);
      break;
    }
    result.samples.push_back(
        Sample{h.to_double(), evaluation->size / h.to_double(), precision}.exclude(
            Exclusion::rounding_level));
    const auto own = errors(h, precision);
    if (own && own->size > own->floor)
      visibility = std::max(visibility, own->size / evaluation->floor);
  }
  std::ranges::reverse(result.samples);
  result.vanishes = visibility >= visible;
  if (result.samples.empty()) {
    result.note = "every step fails, at every step size that was tried";
  } else if (!result.vanishes) {
    result.is_faint = true;
    result.note =
        "no defect shows, but the local error is too near the noise for that to show anything";
  }
  return result;
}

}  // namespace driftless::detail
