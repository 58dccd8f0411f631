// A stiff problem with a smooth solution costs little more than one that is not stiff.
#include <cmath>

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// Prothero and Robinson, Math. Comp. 28 (1974), with the solution 2 + sin t.
TrialProblem prothero_robinson(const std::string& stiffness) {
  TrialProblem problem = scalar_problem("np.cos(t)", [](double t) { return 2 + std::sin(t); });
  problem.stiff_rates = {stiffness + "*(2 + np.sin(t) - y[0])"};
  return problem;
}

/// Kaps's problem (Dekker and Verwer, 1984, section 7.5), with the solution (exp(-2t), exp(-t)).
TrialProblem kaps(const std::string& stiffness) {
  return {{"(-2*y[0])", "y[0] - y[1] - y[1]**2"},
          [](double t) { return System::Vector{std::exp(-2 * t), std::exp(-t)}; },
          {stiffness + "*(y[1]**2 - y[0])", "0"}};
}

TrialSummary try_stiff(Bench& bench) {
  constexpr double units = 2;
  const bool is_fixed = bench.solver().has_fixed_step();
  std::vector<Trial> trials;
  for (const char* stiffness : {"1e4", "1e8"}) {
    for (TrialProblem problem : {prothero_robinson(stiffness), kaps(stiffness)})
      trials.push_back(
          Bench::trial(std::move(problem), {0, units}, bench.affordable(10 * units), units));
  }
  // A Jacobian that is never renewed is soon wrong here.
  trials.push_back(Bench::trial(prothero_robinson("np.exp(9*t)"), {0, units},
                                bench.affordable(10 * units), units));
  // With a fixed step, order reduction can only be told from instability by a wide margin.
  for (Trial& trial : trials) {
    if (is_fixed) trial.options.rtol = trial.options.atol = 1e-2 / trial.allowed;
  }
  return bench.run_all(trials);
}

}  // namespace

const Property& properties::stiff() {
  static const Property property =
      property_of({.name = "stiff",
                   .key = "stiff",
                   .run = try_stiff,
                   .place = "the stability of the method, and the Jacobian of its Newton "
                            "iteration: its sign, its transpose, and when it is renewed",
                   .applies = nullptr});
  return property;
}

}  // namespace driftless::detail
