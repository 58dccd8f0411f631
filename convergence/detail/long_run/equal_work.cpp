#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/equal_work.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {
namespace {

/// The mean over the start of a run.
double evaluations_per_step(const Scheme& scheme, const Problem& problem, const Constant& h,
                            long steps, Precision precision) {
  // This many steps usually cover some periods, over which the cost of an implicit step varies.
  constexpr long sample = 2000;
  const auto orbit = scheme.orbit(problem, precision);
  orbit->start(problem, h);
  const std::uint64_t before = evaluation_count;
  const StepResult result = orbit->advance(std::min(steps, sample));
  if (orbit->steps_taken() == 0) {
    throw InputError(fmt::format("{} cannot take the steps of equal work: {}; give a smaller h",
                                 scheme.name(), orbit->describe(result)));
  }
  return std::max(static_cast<double>(evaluation_count - before), 1.0) /
         static_cast<double>(orbit->steps_taken());
}

}  // namespace

std::vector<Constant> steps_of_equal_work(const std::vector<Scheme>& schemes,
                                          const Problem& problem, const Constant& t_end,
                                          const Constant& h, Precision precision) {
  // The cost of an implicit step grows slowly with its length, so a few corrections settle it.
  constexpr int corrections = 4;
  const Constant span = t_end - problem.t_start();
  const long first_count = TimeGrid::until(problem.t_start(), t_end, h).steps;
  const double work = static_cast<double>(first_count) *
                      evaluations_per_step(schemes.front(), problem, h, first_count, precision);
  std::vector<Constant> steps{h};
  for (const Scheme& scheme : std::span(schemes).subspan(1)) {
    long count = first_count;
    for (int k = 0; k < corrections; ++k)
      count = std::max(
          std::lround(work / evaluations_per_step(scheme, problem, span / count, count, precision)),
          1L);
    steps.push_back(span / count);
  }
  return steps;
}

}  // namespace driftless::detail
