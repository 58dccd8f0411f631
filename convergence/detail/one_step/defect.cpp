#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

namespace {

/// The Jacobian of the increment, by central differences, which keep two thirds of the digits.
std::optional<Matrix<BigFloat>> increment_jacobian(Orbit& orbit, const Site& site,
                                                   const BigFloat& h) {
  const std::size_t n = site.x.size();
  const long bits = orbit.precision().bits;
  Matrix<BigFloat> jacobian(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    for (const int sign : {1, -1}) {
      std::vector<BigFloat> x = site.x;
      x[j] += ldexp(BigFloat(sign, bits), -bits / 3);
      orbit.start(site.t, x, h);
      if (!orbit.advance(1)) return std::nullopt;
      const std::vector<BigFloat> increment = orbit.increment();
      for (std::size_t i = 0; i < n; ++i) {
        jacobian(i, j) += ldexp(increment[i] * Rational(sign), bits / 3 - 1);
      }
    }
  }
  return jacobian;
}

std::optional<Defect::Value> area_change(Orbit& orbit, const Problem& problem, const Site& site,
                                         const BigFloat& h) {
  std::optional<Matrix<BigFloat>> phi = increment_jacobian(orbit, site, h);
  if (!phi) return std::nullopt;
  const std::size_t n = site.x.size();
  Matrix<BigFloat> s(n, n);
  for (const auto& [i, j, value] : problem.data().structure) {
    s(i, j) = problem.data().graph.value(value).approximate(site.t.bits());
  }
  for (std::size_t i = 0; i < n; ++i) (*phi)(i, i) += BigFloat(1, site.t.bits());
  Defect::Value value{product(*phi, product(s, transposed(*phi))).entries(), largest(s.entries())};
  for (std::size_t i = 0; i < n * n; ++i) value.components[i] -= s.entries()[i];
  return value;
}

}  // namespace

long double rounding_level(Precision precision, double accuracy) {
  // The more digits there are, the more can be spared for ill-conditioned coefficients.
  const long double margin = std::pow(10.0L, std::clamp(precision.digits() / 8, 2, 14));
  return std::pow(precision.epsilon(), static_cast<long double>(accuracy)) * margin;
}

long double coefficient_noise(const Scheme& scheme, long double relative_step) {
  const CoefficientNoise& noise = scheme.facts().noise;
  const long double unfitted =
      noise.fitted_to ? noise.rounding * std::pow(relative_step, *noise.fitted_to + 1) : 0;
  return noise.tolerance * relative_step + unfitted;
}

bool step_from(Orbit& orbit, const Site& site, const BigFloat& h) {
  orbit.start(site.t, site.x, h);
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
            Defect::Value value{orbit.increment(), largest(site.x) + largest(exact),
                                100 * std::exp2l(flow.log_truncation(log_magnitude(h)))};
            for (std::size_t i = 0; i < exact.size(); ++i) value.components[i] -= exact[i];
            return value;
          },
          1, true};
}

Defect symmetry_defect() {
  return {[](Orbit& orbit, const Problem&, const Site& site,
             const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    Defect::Value value{orbit.increment(), largest(site.x) + largest(orbit.state())};
    orbit.resize_step(orbit.time(), -h);
    if (!orbit.advance(1)) return std::nullopt;
    const std::vector<BigFloat> back = orbit.increment();
    for (std::size_t i = 0; i < back.size(); ++i) value.components[i] += back[i];
    return value;
  }};
}

Defect symplecticity_defect() { return {area_change, 2.0 / 3}; }

Defect invariant_defect(const std::vector<std::size_t>& chosen) {
  return {[=](Orbit& orbit, const Problem& problem, const Site& site,
              const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    const ProblemData& data = problem.data();
    std::vector<long double> scales(data.invariants.size());
    orbit.invariant_scales(scales);
    std::vector<NodeId> roots;
    long double scale = 0;
    for (const std::size_t k : chosen) {
      roots.push_back(data.invariants[k].node);
      scale = std::max(scale, scales[k]);
    }
    std::vector<BigFloat> point = site.x;
    point.push_back(site.t);
    const std::vector<BigFloat> before = interpret(data.graph, roots, point, site.t.bits());
    std::vector<BigFloat> change = orbit.increment();
    change.push_back(h);
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += change[i];
    Defect::Value value{interpret(data.graph, roots, point, site.t.bits()), scale};
    for (std::size_t k = 0; k < roots.size(); ++k) value.components[k] -= before[k];
    return value;
  }};
}

DefectSampler::DefectSampler(Scheme scheme, Problem problem, Defect defect, Progress heartbeat,
                             std::optional<Place> place)
    : scheme_(std::move(scheme)),
      problem_(std::move(problem)),
      defect_(std::move(defect)),
      heartbeat_(std::move(heartbeat)),
      place_(std::move(place)),
      top_(place_ ? place_->step_exponent : first_step_exponent(problem_)) {}

DefectSampler DefectSampler::with_defect(Defect defect) const {
  return {scheme_, problem_, std::move(defect), heartbeat_, place_};
}

std::optional<DefectSampler::Reading> DefectSampler::operator()(const BigFloat& h,
                                                                Precision precision) {
  if (heartbeat_) heartbeat_(0);
  std::unique_ptr<Orbit>& orbit = orbits_[precision];
  if (!orbit) orbit = scheme_.orbit(problem_, precision);
  std::shared_ptr<const std::vector<Site>>& sites = sites_[precision];
  if (!sites) {
    sites = place_ ? std::make_shared<const std::vector<Site>>(
                         1, site_at(problem_, *place_, precision, defect_.needs_flow))
                   : sites_of(problem_, precision);
  }

  const long double noise = rounding_level(precision, defect_.accuracy) +
                            coefficient_noise(scheme_, std::abs(ldexp(h, -top_).to_long_double()));
  Reading reading;
  for (const Site& site : *sites) {
    std::optional<Defect::Value> value = defect_.at(*orbit, problem_, site, h);
    if (!value) return std::nullopt;
    std::ranges::move(value->components, std::back_inserter(reading.components));
    reading.floor = std::max(reading.floor, noise * value->scale + value->uncertainty);
    reading.scale = std::max(reading.scale, value->scale);
  }
  reading.size = largest(reading.components);
  if (!std::isfinite(reading.size)) return std::nullopt;
  return reading;
}

}  // namespace driftless::detail
