// A run with decreasing times is as good as its mirror image.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

bool runs_backwards(SolverSubject& subject) {
  return subject.is_adaptive() && subject.bench.solver().settings.steps_backward;
}

TrialSummary try_backward(Bench& bench) {
  const double span = std::min(bench.tight().span, 2.0);
  std::vector<Trial> trials{bench.exact_trial(constant_rate(1, 1), bench.usual_times(1, 0))};
  for (const double start : {5.0, span / 2, 0.0}) {
    trials.push_back(bench.trial(forced_pair({.start = start, .speed = -1}),
                                 bench.usual_times(start, start - span)));
  }
  trials.back().options.first_step = 1e-3;
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::backward() {
  static const Property property = property_of(
      {.name = "backward",
       .key = "backward",
       .run = try_backward,
       .place = "the sign of h in stage times, in comparisons of times and in the interpolant. If "
                "it is not meant to run backwards, give `backward = false`",
       .applies = runs_backwards});
  return property;
}

}  // namespace driftless::detail
