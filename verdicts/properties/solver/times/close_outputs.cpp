// Output times may lie very near the start, each other, or the end.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

TrialSummary try_close_outputs(Bench& bench) {
  std::vector<Trial> trials;
  for (const double gap : {1e-4, 1e-9}) {
    if (gap < noise_on_trees(bench.solver())) continue;
    const auto times_up_to = [&](double end) {
      return std::vector<double>{0, gap, end / 2, end / 2 + gap, end / 2 + 2 * gap, end - gap, end};
    };
    trials.push_back(bench.exact_trial(constant_rate(), times_up_to(1)));
    trials.push_back(bench.trial(forced_pair(), times_up_to(std::min(bench.tight().span, 1.0))));
  }
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::close_outputs() {
  static const Property property =
      property_of({.name = "close outputs",
                   .key = "close_outputs",
                   .run = try_close_outputs,
                   .place = "steps that hold several outputs, the last step, and any fixed "
                            "distance below which two times count as equal"});
  return property;
}

}  // namespace driftless::detail
