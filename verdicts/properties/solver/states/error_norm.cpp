// The error of every variable is controlled, also where the others stand still or cancel it.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_error_norm(Bench& bench) {
  const double span = std::min(bench.tight().span, 2.0);
  std::vector<Trial> trials;
  for (const std::vector<double>& sizes : std::vector<std::vector<double>>{
           {0, 1}, {1, 0}, {0, 1, 0}, {1, -1}, {0, -1}, {0, 0, 0, 0, 0, 0, 0, 0, 1}})
    trials.push_back(bench.trial(forced_variables(sizes), {0, span}));
  if (bench.solver().takes(&SolveOptions::rtol) && bench.solver().takes(&SolveOptions::atol)) {
    // Each variable has a scale of its own, which a large one beside it must not widen.
    TrialProblem beside_large = forced_variables({1, 0});
    beside_large.solution = [](double t) { return System::Vector{2 + std::sin(t), 1e9}; };
    trials.push_back(bench.trial(beside_large, {0, span}));
  }
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::error_norm() {
  static const Property property = property_of(
      {.name = "error norm",
       .key = "error_norm",
       .run = try_error_norm,
       .place =
           "the norm of the error estimate, which must take in the magnitude of every component"});
  return property;
}

}  // namespace driftless::detail
