#include <algorithm>
#include <bit>
#include <cmath>

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/detail/work.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {

namespace {

/// The last terms of a Taylor series only estimate its truncation error, and may happen to be
/// small.
constexpr long double truncation_margin = 100;

/// How many earlier states a step of the orbit takes.
std::size_t depth_of(const Orbit& orbit) {
  return orbit.history() != nullptr ? orbit.history()->depth() : 0;
}

/// The increments by which the exact flow has come to the site, the latest first.
History::Past exact_past(const Site& site, const BigFloat& h, std::size_t depth) {
  History::Past past;
  std::vector<BigFloat> later(site.x.size());
  std::vector<BigFloat> earlier;
  for (std::size_t j = 1; site.flow && j <= depth; ++j) {
    site.flow->increment(BigFloat(h, site.t.bits()) * Rational(-static_cast<long>(j)), earlier);
    for (std::size_t i = 0; i < later.size(); ++i) later[i] -= earlier[i];
    past.push_back(std::exchange(later, earlier));
  }
  return past;
}

/// A step, and then the one with -h that has the same states in reverse. That must end at the
/// oldest.
std::optional<Defect::Value> reversal(Orbit& orbit, const Problem& /*problem*/, const Site& site,
                                      const BigFloat& h) {
  if (!step_from(orbit, site, h)) return std::nullopt;
  History::Past increments = exact_past(site, h, depth_of(orbit));
  increments.insert(increments.begin(), orbit.increment());
  Defect::Value value{increments.back(), largest(site.x) + largest(orbit.state())};
  increments.pop_back();
  std::vector<BigFloat> x = site.x;
  for (std::size_t j = 0; j < increments.size(); ++j) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      increments[j][i] = -increments[j][i];
      if (j > 0) x[i] += increments[j][i];
    }
  }
  std::ranges::reverse(increments);
  orbit.start(site.t - BigFloat(h, site.t.bits()) * Rational(std::ssize(increments) - 1), x, -h);
  orbit.history()->set_past(increments, {});
  if (!orbit.advance(1)) return std::nullopt;
  const std::vector<BigFloat> back = orbit.increment();
  for (std::size_t i = 0; i < back.size(); ++i) value.components[i] += back[i];
  return value;
}

/// The changes of some invariants over the first steps from a site.
std::optional<Defect::Value> invariant_changes(const std::vector<std::size_t>& chosen, long steps,
                                               Orbit& orbit, const Problem& problem,
                                               const Site& site, const BigFloat& h) {
  if (!step_from(orbit, site, h)) return std::nullopt;
  std::vector<BigFloat> point = site.x;
  point.push_back(site.t);
  const ProblemData& data = problem.data();
  std::vector<NodeId> roots;
  roots.reserve(chosen.size());
  for (const std::size_t k : chosen) roots.push_back(data.invariants[k].node);
  const std::vector<BigFloat> before = interpret(data.graph, roots, point, site.t.bits());
  for (long step = 0; step < steps; ++step) {
    if (step > 0 && !orbit.advance(1)) return std::nullopt;
    std::vector<BigFloat> change = orbit.increment();
    change.push_back(h);
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += change[i];
  }
  std::vector<long double> scales(data.invariants.size());
  orbit.invariant_scales(scales);
  Defect::Value value{interpret(data.graph, roots, point, site.t.bits())};
  for (std::size_t k = 0; k < roots.size(); ++k) {
    value.components[k] -= before[k];
    value.scale = std::max(value.scale, scales[chosen[k]]);
  }
  return value;
}

}  // namespace

bool step_from(Orbit& orbit, const Site& site, const BigFloat& h) {
  orbit.start(site.t, site.x, h);
  if (depth_of(orbit) > 0 && site.flow)
    orbit.history()->set_past(exact_past(site, h, depth_of(orbit)), {});
  return static_cast<bool>(orbit.advance(1));
}

Defect local_error() {
  return {[](Orbit& orbit, const Problem&, const Site& site,
             const BigFloat& h) -> std::optional<Defect::Value> {
            if (!step_from(orbit, site, h)) return std::nullopt;
            const TaylorExpansion& flow =
                site.flow.value();  // NOLINT(bugprone-unchecked-optional-access)
            std::vector<BigFloat> exact;
            flow.increment(h, exact);
            Defect::Value value{
                orbit.increment(), largest(site.x) + largest(exact),
                truncation_margin *
                    std::exp2l(flow.log_truncation(
                        log_magnitude(h) + std::log2(std::max<std::size_t>(depth_of(orbit), 1))))};
            for (std::size_t i = 0; i < exact.size(); ++i) value.components[i] -= exact[i];
            return value;
          },
          1, true};
}

Defect symmetry_defect() {
  Defect defect{[](Orbit& orbit, const Problem&, const Site& site,
                   const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    Defect::Value value{orbit.increment(), largest(site.x) + largest(orbit.state())};
    orbit.resize_step(orbit.time(), -h);
    if (!orbit.advance(1)) return std::nullopt;
    const std::vector<BigFloat> back = orbit.increment();
    for (std::size_t i = 0; i < back.size(); ++i) value.components[i] += back[i];
    return value;
  }};
  defect.from_any_past = reversal;
  return defect;
}

Defect step_increment() {
  return {[](Orbit& orbit, const Problem&, const Site& site,
             const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    Defect::Value value{orbit.increment(), largest(site.x) + largest(orbit.increment())};
    for (BigFloat& component : value.components) component = BigFloat(component, site.t.bits());
    return value;
  }};
}

Defect invariant_defect(const std::vector<std::size_t>& chosen) {
  // By the third step, carried stages no longer have their initial values.
  constexpr long steps_with_memory = 3;
  return {.at = std::bind_front(invariant_changes, chosen, 1),
          .from_any_past = std::bind_front(invariant_changes, chosen, steps_with_memory)};
}

DefectSampler::DefectSampler(Scheme scheme, Problem problem, Defect defect, Progress heartbeat,
                             std::optional<Place> place)
    : scheme_(std::move(scheme)),
      problem_(std::move(problem)),
      defect_(std::move(defect)),
      heartbeat_(std::move(heartbeat)),
      place_(std::move(place)),
      top_(site_step_exponent(problem_, place_)) {
  // The whole past must lie within the time scale, and comes from the flow.
  const std::size_t depth = scheme_.facts().memory.states - 1;
  top_ -= static_cast<int>(std::bit_width(depth));
  defect_.needs_flow = defect_.needs_flow || depth > 0;
}

DefectSampler DefectSampler::with_defect(Defect defect) const {
  return {scheme_, problem_, std::move(defect), heartbeat_, place_};
}

long double DefectSampler::doubt_from_place(const Defect::Value& value, const BigFloat& h,
                                            Precision precision) {
  // A defect of the orbit itself changes by millionths over that distance, and not by a tenth.
  constexpr long double margin = 10;
  if (!place_) return 0;
  if (!beside_.contains(precision))
    beside_.emplace(precision,
                    site_at(problem_, displaced(*place_), precision, defect_.needs_flow));
  const auto other = defect_.at(*orbits_.at(precision), problem_, beside_.at(precision), h);
  const long double doubt = other ? margin * distance(value.components, other->components) : 0;
  return doubt > largest(value.components) ? doubt : 0;
}

std::optional<DefectSampler::Evaluation> DefectSampler::operator()(const BigFloat& h,
                                                                   Precision precision) {
  if (heartbeat_) heartbeat_(0);
  std::unique_ptr<Orbit>& orbit = orbits_[precision];
  if (!orbit) orbit = wrap_(scheme_.orbit(problem_, precision));
  std::shared_ptr<const std::vector<Site>>& sites = sites_[precision];
  if (!sites) {
    sites = place_ ? std::make_shared<const std::vector<Site>>(
                         1, site_at(problem_, *place_, precision, defect_.needs_flow))
                   : sites_of(problem_, precision);
  }

  const long double noise = rounding_level(precision, defect_.accuracy) +
                            coefficient_noise(scheme_, std::abs(ldexp(h, -top_).to_long_double()));
  Evaluation evaluation;
  for (const Site& site : *sites) {
    // An evaluation of a probe takes about this many products.
    constexpr Work work_of_an_evaluation = 150;
    WorkLimit::check();
    const std::uint64_t before = evaluation_count;
    std::optional<Defect::Value> value = defect_.at(*orbit, problem_, site, h);
    work_done += static_cast<Work>(evaluation_count - before) * work_of_an_evaluation *
                 work_of_a_product(precision.bits);
    if (!value) return std::nullopt;
    if (place_ && !place_->is_exact && !is_generic_probe(problem_) &&
        largest(value->components) > noise * value->scale)
      value->uncertainty += doubt_from_place(*value, h, precision);
    std::ranges::move(value->components, std::back_inserter(evaluation.components));
    // A tolerance may be absolute, and then does not shrink with the state.
    const long double bias =
        solver_noise(scheme_) * std::max(value->scale, 1.0L) + value->uncertainty;
    evaluation.bias = std::max(evaluation.bias, bias);
    evaluation.floor = std::max(evaluation.floor, noise * value->scale + bias);
    evaluation.scale = std::max(evaluation.scale, value->scale);
  }
  evaluation.size = largest(evaluation.components);
  if (!std::isfinite(evaluation.size)) return std::nullopt;
  return evaluation;
}

}  // namespace driftless::detail
