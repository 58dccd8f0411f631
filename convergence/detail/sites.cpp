#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>

#include <driftless/convergence/detail/sites.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/probes.hpp>
#include <driftless/reference/detail/taylor_pass.hpp>

namespace driftless::detail {
namespace {

using ProgramPointer = std::shared_ptr<const TaylorProgram>;

Site make_site(const ProgramPointer& program, BigFloat t, std::vector<BigFloat> x,
               std::size_t order, long bits) {
  Site site{std::move(t), std::move(x), {program, order, bits}};
  if (!site.flow.expand(site.t, site.x)) {
    throw NumericalError("there is no reference solution: the field is not analytic at t = " +
                         site.t.text(6));
  }
  return site;
}

Site start_site(const Problem& problem, const ProgramPointer& program, std::size_t order,
                long bits) {
  std::vector<BigFloat> x;
  for (const Constant& value : problem.start()) x.push_back(value.approximate(bits));
  return make_site(program, problem.t_start().approximate(bits), std::move(x), order, bits);
}

std::vector<Site> compute_sites(const Problem& problem, Precision precision) {
  const auto program = std::make_shared<const TaylorProgram>(problem);
  const long bits = precision.bits + 48;
  const auto order = static_cast<std::size_t>(std::min(64, precision.digits() / 2 + 16));
  if (is_generic_probe(problem)) return {start_site(problem, program, order, bits)};
  const Constant unit = pow(Constant(2), first_step_exponent(problem));
  const std::vector<Constant> times{problem.t_start() + unit * fraction(7, 17),
                                    problem.t_start() + unit * fraction(18, 19)};
  TaylorPass pass = taylor_pass(problem, program, times, bits);
  std::vector<Site> sites;
  sites.reserve(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    sites.push_back(make_site(program, times[i].approximate(bits), pass.states[i], order, bits));
  }
  return sites;
}

}  // namespace

std::shared_ptr<const std::vector<Site>> sites_of(const Problem& problem, Precision precision) {
  struct Cached {
    Problem problem;
    Precision precision;
    std::shared_ptr<const std::vector<Site>> sites;
  };
  static std::mutex mutex;
  static std::deque<Cached> cache;
  {
    const std::scoped_lock lock(mutex);
    for (const Cached& entry : cache) {
      if (&entry.problem.data() == &problem.data() && entry.precision == precision)
        return entry.sites;
    }
  }
  auto sites = std::make_shared<const std::vector<Site>>(compute_sites(problem, precision));
  const std::scoped_lock lock(mutex);
  cache.push_back({problem, precision, sites});
  if (cache.size() > 40) cache.pop_front();
  return sites;
}

int first_step_exponent(const Problem& problem) {
  const Site site = start_site(problem, std::make_shared<const TaylorProgram>(problem), 16, 100);
  const double log_radius = site.flow.log_step(0);
  if (!std::isfinite(log_radius)) return -1;
  // The radius flatters an entire solution, such as a sine, so steps above 1/2 need a wide margin.
  return static_cast<int>(std::floor(std::min(log_radius - 2.5, std::max(-1.0, log_radius - 7))));
}

}  // namespace driftless::detail
