#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>

#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/orbit.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reference/detail/known_solution.hpp>
#include <driftless/reference/detail/taylor_pass.hpp>

namespace driftless::detail {
namespace {

using RecurrencesPointer = std::shared_ptr<const TaylorRecurrences>;

/// The last values that were computed for some problems.
template <class Key, class Value>
class RecentValues {
 public:
  template <class Compute>
  std::shared_ptr<const Value> get(const Problem& problem, const Key& key, Compute compute) {
    constexpr std::size_t capacity = 40;
    {
      const std::scoped_lock lock(mutex_);
      for (const Cached& entry : cache_) {
        if (&entry.problem.data() == &problem.data() && entry.key == key) return entry.value;
      }
    }
    auto value = std::make_shared<const Value>(compute());
    const std::scoped_lock lock(mutex_);
    cache_.push_back({problem, key, value});
    if (cache_.size() > capacity) cache_.pop_front();
    return value;
  }

 private:
  struct Cached {
    Problem problem;
    Key key;
    std::shared_ptr<const Value> value;
  };

  std::mutex mutex_;
  std::deque<Cached> cache_;
};

long site_bits(Precision precision) { return precision.bits + 48; }

std::size_t flow_order(Precision precision) {
  // Fits in double take steps near the radius of convergence.
  constexpr int highest = 64;
  return static_cast<std::size_t>(precision <= Precision::of<long double>()
                                      ? highest
                                      : std::min(highest, precision.digits() / 2 + 16));
}

TaylorExpansion flow_about(const Site& site, const RecurrencesPointer& taylor, std::size_t order) {
  TaylorExpansion flow(taylor, order, site.t.bits());
  if (flow.expand(site.t, site.x)) return flow;
  throw NumericalError("there is no reference solution: the field is not analytic at t = " +
                       site.t.text(6));
}

Site start_of(const Problem& problem, long bits) {
  Site site{problem.t_start().approximate(bits), {}, {}};
  for (const Constant& value : problem.start()) site.x.push_back(value.approximate(bits));
  return site;
}

int step_exponent_within(double log_radius) {
  if (!std::isfinite(log_radius)) return -1;
  // The radius flatters an entire solution, such as a sine, so steps above 1/2 need a wide margin.
  return static_cast<int>(std::floor(std::min(log_radius - 2.5, std::max(-1.0, log_radius - 7))));
}

/// Numbers between 1/2 and 1 that follow no pattern that a problem could share.
Rational uneven_share(long i) { return fraction(1009 + (i + 1) * (i + 1) * 623 % 1009, 2018); }

/// `exponent`, or less if the solutions that start next to `site` need that.
int within_fast_modes(const Problem& problem, Site site, int exponent) {
  constexpr std::size_t order = 16;
  // The difference of the flows is then linear in the offset, and far above their rounding.
  constexpr long bits = 120;
  constexpr long log_offset = -50;
  const auto taylor = std::make_shared<const TaylorRecurrences>(problem);
  TaylorExpansion own(taylor, order, bits);
  TaylorExpansion next(taylor, order, bits);
  if (!own.expand(site.t, site.x)) return exponent;
  double log_start = -HUGE_VAL;
  for (long i = 0; BigFloat& x : site.x) {
    const BigFloat size = x.is_zero() ? BigFloat(1, bits) : BigFloat(x, bits);
    const BigFloat offset = ldexp(size * uneven_share(i++), log_offset);
    log_start = std::max(log_start, log_magnitude(offset));
    x += offset;
  }
  if (!next.expand(site.t, site.x)) return exponent;
  double log_step = exponent;
  for (std::size_t i = 0; i < site.x.size(); ++i) {
    const double log_end = log_magnitude(next.coefficient(i, order) - own.coefficient(i, order));
    // This is half of the radius, so it binds only where the solution's own radius is far larger.
    log_step = std::min(log_step, (log_start - log_end) / order - 1);
  }
  return static_cast<int>(std::floor(log_step));
}

std::vector<Site> compute_sites(const Problem& problem, Precision precision) {
  const auto taylor = std::make_shared<const TaylorRecurrences>(problem);
  const long bits = site_bits(precision);
  std::vector<Site> sites;
  if (is_generic_probe(problem)) {
    sites.push_back(start_of(problem, bits));
  } else {
    const Constant unit = pow(Constant(2), site_step_exponent(problem));
    const std::vector<Constant> times{problem.t_start() + unit * fraction(7, 17),
                                      problem.t_start() + unit * fraction(18, 19)};
    const TaylorPass pass = taylor_pass(problem, taylor, times, bits);
    for (std::size_t i = 0; i < times.size(); ++i)
      sites.push_back({times[i].approximate(bits), pass.states[i], {}});
  }
  for (Site& site : sites) site.flow = flow_about(site, taylor, flow_order(precision));
  return sites;
}

/// The steps of a rough solution, each with the time scale of the solution itself. That of the
/// functions in the field can be far shorter where they are too small to matter.
struct Track {
  std::vector<Place> places;
  std::vector<double> log_radii;
};

Track track_of(const Problem& problem, const Constant& end, const Progress& heartbeat) {
  constexpr long accuracy = 32;
  // Steps times recurrences; this takes about a second.
  constexpr std::size_t most_work = 200'000;
  constexpr std::size_t fewest_steps = 16;
  const auto taylor = std::make_shared<const TaylorRecurrences>(problem);
  const std::size_t most_steps = std::max(fewest_steps, most_work / taylor->recurrences.size());
  Track track;
  try {
    follow_orbit(problem, taylor, end, accuracy, [&](const TaylorExpansion& flow) {
      if (heartbeat) heartbeat(0);
      Place& place = track.places.emplace_back();
      for (std::size_t i = 0; i < problem.dimension(); ++i)
        place.x.push_back(flow.coefficient(i, 0));
      place.t = flow.coefficient(problem.dimension(), 0);
      place.step_exponent = step_exponent_within(flow.log_step(0));
      track.log_radii.push_back(flow.log_solution_radius());
      return track.places.size() < most_steps;
    });
  } catch (const NumericalError&) {
    // The points that crowd into a singularity say nothing of a method, so the later half goes.
    const auto length = [&](const Place& place) { return abs(place.t - track.places.front().t); };
    if (track.places.empty()) return track;
    const BigFloat half = ldexp(length(track.places.back()), -1);
    std::erase_if(track.places, [&, start = track.places.front().t](const Place& place) {
      return abs(place.t - start) > half;
    });
    track.log_radii.resize(track.places.size());
  }
  return track;
}

/// On a stiff problem the rough solution does not get far, but a known one does.
long double extent_of_solution(const Problem& problem, const Constant& end) {
  constexpr long points = 17;
  constexpr long bits = 128;
  const auto at = [&](long k) {
    return solution_at(
        problem,
        (problem.t_start() + (end - problem.t_start()) * fraction(k, points)).approximate(bits));
  };
  long double extent = 0;
  try {
    require_solution_until(problem, end);
    const std::vector<BigFloat> start = at(0);
    for (long k = 1; k <= points; ++k) extent = std::max(extent, distance(start, at(k)));
  } catch (const NumericalError&) {
    return 0;  // The rough solution has gone as far as there is one.
  }
  return extent;
}

Survey compute_survey(const Problem& problem, const Constant& end, const Progress& heartbeat) {
  const Track track = track_of(problem, end, heartbeat);
  const std::vector<Place>& steps = track.places;
  Survey survey;
  if (steps.empty()) return survey;
  for (std::size_t i = 0; i < problem.dimension(); ++i) {
    const auto [low, high] = std::ranges::minmax_element(
        steps, {}, [i](const Place& place) { return place.x[i].to_long_double(); });
    survey.extent = std::max(survey.extent, (high->x[i] - low->x[i]).to_long_double());
  }

  if (has_solution(problem))
    survey.extent = std::max(survey.extent, extent_of_solution(problem, end));

  // The action counts how many of its own time scales the solution has gone through.
  std::vector<double> time{0};
  std::vector<double> action{0};
  for (std::size_t k = 1; k < steps.size(); ++k) {
    const double h = abs(steps[k].t - steps[k - 1].t).to_double();
    time.push_back(time.back() + h);
    action.push_back(action.back() + h * std::exp2(-track.log_radii[k - 1]));
  }
  std::vector<std::size_t> chosen;
  const auto choose = [&](auto found, const std::vector<double>& within) {
    const auto k = static_cast<std::size_t>(found - within.begin());
    // The start is often special, and has sites near it.
    if (k > 0 && k < steps.size() && std::ranges::count(chosen, k) == 0) chosen.push_back(k);
  };
  choose(std::min_element(track.log_radii.begin() + 1, track.log_radii.end()), track.log_radii);
  // The fractions are multiples of the golden ratio, which fall in step with no period.
  for (const double share : {0.618, 0.236, 0.854, 0.472, 0.09, 0.944}) {
    for (const std::vector<double>* measure : {&time, &action})
      choose(std::ranges::lower_bound(*measure, share * measure->back()), *measure);
  }
  for (const std::size_t k : chosen) survey.places.push_back(steps[k]);
  return survey;
}

}  // namespace

std::shared_ptr<const std::vector<Site>> sites_of(const Problem& problem, Precision precision) {
  static RecentValues<Precision, std::vector<Site>> cache;
  return cache.get(problem, precision, [&] { return compute_sites(problem, precision); });
}

int first_step_exponent(const Problem& problem) {
  static RecentValues<int, int> cache;
  return *cache.get(problem, 0, [&] {
    const auto taylor = std::make_shared<const TaylorRecurrences>(problem);
    return step_exponent_within(flow_about(start_of(problem, 100), taylor, 16).log_step(0));
  });
}

int site_step_exponent(const Problem& problem, const std::optional<Place>& place) {
  const int own = place ? place->step_exponent : first_step_exponent(problem);
  if (is_generic_probe(problem) || (place && place->is_exact)) return own;
  static RecentValues<std::pair<std::optional<double>, int>, int> cache;
  return *cache.get(
      problem, {place ? std::optional(place->t.to_double()) : std::nullopt, own}, [&] {
        return within_fast_modes(
            problem, place ? Site{place->t, place->x, {}} : start_of(problem, 100), own);
      });
}

Place displaced(Place place) {
  // A thousand steps of the rough solution may add up to this relative error.
  constexpr long log_error = -22;
  for (long i = 0; BigFloat& x : place.x) x += ldexp(x * uneven_share(i++), log_error);
  return place;
}

Site site_at(const Problem& problem, const Place& place, Precision precision, bool with_flow) {
  // The point is cut to a double, so that every scalar starts from the very same one.
  const auto widened = [bits = site_bits(precision)](const BigFloat& value) {
    return BigFloat(BigFloat(value, Precision{}.bits), bits);
  };
  Site site{widened(place.t), {}, {}};
  for (const BigFloat& value : place.x) site.x.push_back(widened(value));
  if (with_flow)
    site.flow =
        flow_about(site, std::make_shared<const TaylorRecurrences>(problem), flow_order(precision));
  return site;
}

std::shared_ptr<const Survey> survey_of(const Problem& problem,
                                        const std::optional<Constant>& t_end,
                                        const Progress& heartbeat) {
  // Without an end, the orbit is followed for some periods of its first time scale.
  const Constant span = pow(Constant(2), std::max(4, first_step_exponent(problem) + 6));
  const Constant end = t_end.value_or(problem.t_end().value_or(problem.t_start() + span));
  static RecentValues<double, Survey> cache;
  return cache.get(problem, end.to_double(),
                   [&] { return compute_survey(problem, end, heartbeat); });
}

}  // namespace driftless::detail
