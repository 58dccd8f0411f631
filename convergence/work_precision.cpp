#include <algorithm>
#include <limits>

#include <driftless/convergence/detail/long_run/timing.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless {

std::vector<WorkPoint> measure_work_precision(const Scheme& scheme, const Problem& problem,
                                              const Constant& t_end,
                                              const std::vector<Constant>& steps,
                                              Precision precision, bool timed,
                                              const Progress& progress) {
  const auto exact =
      solve_reference(problem, {t_end}, precision.digits() + 2, progress).states.front();
  std::vector<WorkPoint> points;
  for (const Constant& h : steps) {
    const auto orbit = scheme.orbit(problem, precision);
    const TimeGrid grid = TimeGrid::until(problem.t_start(), t_end, h);
    const std::uint64_t before = detail::evaluation_count;
    if (!integrate(*orbit, problem, grid, {}, progress)) continue;
    WorkPoint point{h.to_double(), euclidean_distance(orbit->state(), exact),
                    detail::evaluation_count - before};
    if (timed)
      point.seconds = detail::best_time(
          *orbit, problem, grid,
          scheme.facts().step.needs_wall_time ? detail::Timer::wall : detail::Timer::processor);
    points.push_back(point);
  }
  return points;
}

}  // namespace driftless
