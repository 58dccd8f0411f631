#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/defect.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/convergence/order.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless {

Convergence measure_global_order(const Scheme& scheme, const Problem& problem,
                                 const Constant& t_end, const std::vector<Constant>& steps,
                                 Precision precision, const Progress& progress) {
  constexpr int most_halvings = 15;
  Convergence result;
  result.problem = problem.name();
  result.t_end = t_end.to_double();
  const auto orbit = scheme.orbit(problem, precision);
  std::vector<BigFloat> exact;
  try {
    exact = solve_reference(problem, {t_end}, precision.digits() + 3, progress).states.front();
  } catch (const NumericalError& error) {
    result.note = error.what();
    return result;
  }
  orbit->start(problem, 1);
  const long double floor = 10 * detail::rounding_level(precision) *
                            std::max(detail::largest(exact), detail::largest(orbit->state()));
  const auto add_sample = [&](const Constant& h) {
    Sample sample{h.to_double(), 0, precision, {}, detail::step_failed};
    if (integrate(*orbit, problem, TimeGrid::until(problem.t_start(), t_end, h), {}, progress)) {
      sample.error = distance(orbit->state(), exact);
      sample.left_out = sample.error > floor ? "" : detail::at_rounding_level;
    }
    result.samples.push_back(sample);
    detail::fit_order(result);
    return sample.left_out != detail::at_rounding_level;
  };
  for (const Constant& h : steps) add_sample(h);
  // A plateau on the way can pass for the limit, so go on well beyond the first settled slope.
  for (int k = 0, settled = 0; steps.empty() && k <= 2 * most_halvings && settled < 8; ++k) {
    // 2, 3, 4, 6, 8, 12, ... steps: in double, the errors that count are few.
    if (!add_sample((t_end - problem.t_start()) / ((2L + k % 2) << (k / 2)))) break;
    settled = result.order ? settled + 1 : 0;
  }
  return result;
}

}  // namespace driftless
