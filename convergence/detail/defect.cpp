#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/defect.hpp>
#include <driftless/problems/detail/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

long double largest(std::span<const BigFloat> values) {
  long double size = 0;
  for (const BigFloat& value : values) {
    if (!value.is_finite()) return std::numeric_limits<long double>::infinity();
    size = std::max(size, std::abs(value.to_long_double()));
  }
  return size;
}

long double rounding_level(Precision precision, double accuracy) {
  // The more digits there are, the more can be spared for ill-conditioned coefficients.
  const long double margin = std::pow(10.0L, std::clamp(precision.digits() / 8, 2, 14));
  return std::pow(precision.epsilon(), static_cast<long double>(accuracy)) * margin;
}

bool step_from(Orbit& orbit, const Site& site, const BigFloat& h) {
  orbit.start(site.t, site.x, h);
  return static_cast<bool>(orbit.advance(1));
}

Defect local_error() {
  return {[](Orbit& orbit, const Problem&, const Site& site,
             const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    std::vector<BigFloat> exact;
    site.flow.increment(h, exact);
    Defect::Value value{orbit.increment(), largest(site.x) + largest(exact),
                        100 * std::exp2l(site.flow.log_truncation(log_magnitude(h)))};
    for (std::size_t i = 0; i < exact.size(); ++i) value.components[i] -= exact[i];
    return value;
  }};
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

Defect invariant_defect(std::size_t first, std::size_t count) {
  return {[=](Orbit& orbit, const Problem& problem, const Site& site,
              const BigFloat& h) -> std::optional<Defect::Value> {
    if (!step_from(orbit, site, h)) return std::nullopt;
    const ProblemData& data = problem.data();
    std::vector<long double> scales(data.invariants.size());
    orbit.invariant_scales(scales);
    std::vector<NodeId> roots;
    long double scale = 0;
    for (std::size_t k = first; k < std::min(first + count, scales.size()); ++k) {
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

DefectSampler::DefectSampler(Scheme scheme, Problem problem, Defect defect, Progress heartbeat)
    : scheme_(std::move(scheme)),
      problem_(std::move(problem)),
      defect_(std::move(defect)),
      heartbeat_(std::move(heartbeat)) {}

std::optional<DefectSampler::Reading> DefectSampler::operator()(const BigFloat& h,
                                                                Precision precision) {
  if (heartbeat_) heartbeat_(0);
  std::unique_ptr<Orbit>& orbit = orbits_[precision];
  if (!orbit) orbit = scheme_.orbit(problem_, precision);
  Reading reading;
  const auto sites = sites_of(problem_, precision);
  for (const Site& site : *sites) {
    std::optional<Defect::Value> value = defect_.at(*orbit, problem_, site, h);
    if (!value) return std::nullopt;
    std::ranges::move(value->components, std::back_inserter(reading.components));
    reading.floor =
        std::max(reading.floor,
                 rounding_level(precision, defect_.accuracy) * value->scale + value->uncertainty);
  }
  reading.size = largest(reading.components);
  if (!std::isfinite(reading.size)) return std::nullopt;
  return reading;
}

}  // namespace driftless::detail
