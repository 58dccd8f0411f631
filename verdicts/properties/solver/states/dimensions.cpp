// The number of variables may be 1, odd or large.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_dimensions(Bench& bench) {
  const double span =
      bench.solver().has_fixed_step() ? bench.tight().span : std::min(bench.tight().span, 0.5);
  std::vector<Trial> trials;
  for (const std::size_t dimension : {1, 3, 17, 99}) {
    std::vector<double> sizes(dimension);
    for (std::size_t i = 0; i < dimension; ++i) sizes[i] = static_cast<double>(100 + i) / 100;
    trials.push_back(bench.trial(forced_variables(sizes), bench.usual_times(0, span)));
  }
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::dimensions() {
  static const Property property = property_of(
      {.name = "dimensions",
       .key = "dimensions",
       .run = try_dimensions,
       .place = "the bounds of loops, and buffers that keep the size of an earlier problem",
       .applies = SolverTrial::always});
  return property;
}

}  // namespace driftless::detail
