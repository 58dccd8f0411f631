#include <algorithm>
#include <chrono>
#include <limits>

#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless {

std::vector<WorkPoint> measure_work_precision(const Scheme& scheme, const Problem& problem,
                                              const Constant& t_end,
                                              const std::vector<Constant>& steps,
                                              Precision precision, bool timed,
                                              const Progress& progress) {
  using Clock = std::chrono::steady_clock;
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
    double total = 0;
    for (int run = 0; timed && run < 100 && total < 0.03; ++run) {
      orbit->start(problem, h);
      const auto start = Clock::now();
      static_cast<void>(orbit->advance(grid.steps));
      const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
      point.seconds = run == 0 ? seconds : std::min(point.seconds, seconds);
      total += seconds;
    }
    points.push_back(point);
  }
  return points;
}

}  // namespace driftless
