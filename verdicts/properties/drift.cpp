// Over a long run, the error of each conserved invariant stays within what rounding errors explain.
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

/// A drift of one rounding error in each step then exceeds the bound on a random walk 15 times.
constexpr long drift_steps = 4000;
/// A step may be too long for the scheme, or by chance have no real solution. So h is shortened up
/// to this often.
constexpr int drift_retries = 12;
/// Large coefficients can amplify rounding errors past the bound, though not by more than this.
constexpr long double most_amplification = 1e9L;
/// Two random walks of rounding errors seldom differ by more than this factor.
constexpr long double random_walk_scatter = 30;

/// A problem for the long run, and the indices of the invariants that are judged on it.
struct DriftTask {
  Problem problem;
  std::vector<std::size_t> watched;

  [[nodiscard]] std::size_t worst(const Drift& drift) const {
    return std::ranges::max(watched, {}, [&](std::size_t k) {
      return drift.invariants[k].max_error / drift.invariants[k].rounding_bound;
    });
  }
};

/// The first probe with the most invariants of the kind that is claimed.
DriftTask drift_task(const Subject& subject) {
  const Conservation what = subject.scheme().claims().conserves.value_or(Conservation::energy);
  std::optional<DriftTask> best;
  for (const Problem& probe : subject.conservation_probes(what)) {
    DriftTask task{probe, invariants_of_kind(probe, what)};
    // A field that depends on time need not have orbits that stay bounded.
    if (best && !probe.is_autonomous()) continue;
    if (task.watched.size() > (best ? best->watched.size() : 0)) best = std::move(task);
  }
  if (!best) throw InputError(subject.scheme().name() + " has no problem with such an invariant");
  return *best;
}

/// Amplified rounding errors shrink with the unit roundoff, and a true drift does not.
void allow_for_amplification(const Drift& narrow, long double ratio_of_epsilons,
                             long double narrow_epsilon, Drift& wide) {
  for (std::size_t k = 0; k < wide.invariants.size(); ++k) {
    const long double error = narrow.invariants[k].max_error;
    long double& bound = wide.invariants[k].rounding_bound;
    if (error < most_amplification * narrow_epsilon)
      bound = std::max(bound, random_walk_scatter * error * ratio_of_epsilons);
  }
}

Evidence measured_drift(Subject& subject) {
  const MeasureOptions& options = subject.measure();
  const Scheme scheme = RestoredScheme(subject.scheme(), options.progress).scheme;
  const DriftTask task = drift_task(subject);
  const std::vector<Precision> precisions =
      options.precision ? std::vector{*options.precision} : scheme.precisions();
  DriftRun run{{},
               task.problem.name(),
               pow(Constant(2), first_step_exponent(task.problem) - 1),
               precisions.front(),
               0};
  const auto follow = [&] {
    run.drift = measure_drift(scheme, task.problem, TimeGrid::of_steps(run.h, drift_steps),
                              run.precision, options.progress);
  };
  follow();
  for (int retry = 0; retry < drift_retries && !run.drift.failure.empty(); ++retry) {
    run.h = run.h * fraction(2, 5);
    follow();
  }
  if (scheme.claims().conserves && precisions.size() > 1 && run.drift.failure.empty() &&
      !run.drift.invariants[task.worst(run.drift)].conserved()) {
    const Drift narrow = run.drift;
    const long double epsilon = std::exchange(run.precision, precisions[1]).epsilon();
    follow();
    allow_for_amplification(narrow, run.precision.epsilon() / epsilon, epsilon, run.drift);
  }

  run.worst = task.worst(run.drift);
  const InvariantDrift& worst = run.drift.invariants[run.worst];
  const bool has_failed = !run.drift.failure.empty();
  Evidence evidence{Source::long_run, has_failed ? Level::unknown() : Level::of(worst.conserved())};
  if (has_failed) evidence.reasons.emplace_back(reason::Measured{run.drift.failure});
  evidence.reasons.emplace_back(
      reason::RoundingBound{worst.rounding_bound, solver_noise(scheme) > 0});
  evidence.data = std::move(run);
  return evidence;
}

}  // namespace

const Property& properties::drift() {
  static const Property property{
      .name = "drift",
      .scale = Scale::inequality,
      .claim = {"conserves",
                [](const Claims& claims) {
                  return claims.conserves ? std::optional(Level::every()) : std::nullopt;
                }},
      .applies = &Subject::has_invariants,
      .probes =
          [](Subject& subject) {
            return subject.conservation_probes(
                subject.scheme().claims().conserves.value_or(Conservation::energy));
          },
      .measured = measured_drift,
      .is_long_run = true,
  };
  return property;
}

}  // namespace driftless::detail
