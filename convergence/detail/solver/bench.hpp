// A solver is first run on one mild problem, which shows what accuracy it can afford and what it
// reaches there. Every other trial is held to that, so a solver of low order meets the same trials
// as one of high order, and one fault fails one row.
#pragma once

#include <memory>

#include <driftless/convergence/detail/solver/trial.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless::detail {

/// The error, in units of the tolerance, that any solver may have. Step size control bounds local
/// errors only; well-kept libraries stay below 100, and the faults that we know give 5000 or more.
inline constexpr double usual_allowance = 300;

/// A solve of the forced pair from t = 0.
struct Calibration {
  /// For a fixed step, this is the tolerance that its error corresponds to.
  double tolerance;
  double span;
  std::optional<double> step = std::nullopt;
  /// In units of the tolerance.
  double error = 0;
  double calls = 0;

  [[nodiscard]] double calls_per_unit() const { return calls / span; }
};

/// A solver has hung so often that no more trials are made.
struct TrialsAbandoned {};

class Bench {
 public:
  Bench(std::shared_ptr<const WholeSolver> solver, Progress progress)
      : solver_(std::move(solver)), progress_(std::move(progress)) {}

  [[nodiscard]] const WholeSolver& solver() const { return *solver_; }

  /// The solves of the forced pair, and the first fault in them.
  const TrialSummary& calibration();
  /// Whether it has solved the forced pair at all, without which no other trial can be read.
  bool is_usable();

  /// The smallest tolerance at which a short run stays cheap.
  const Calibration& tight();
  /// The smallest moderate tolerance at which so many units of time of the forced pair stay cheap.
  const Calibration& affordable(double units);

  /// A trial that should cost about as much as `units` of time of the forced pair.
  [[nodiscard]] static Trial trial(TrialProblem problem, std::vector<double> times,
                                   const Calibration& like, double units);
  /// The same at the tight tolerance, and as long as its calibration.
  Trial trial(TrialProblem problem, std::vector<double> times);
  /// A trial that every consistent method solves to round-off.
  Trial exact_trial(TrialProblem problem, std::vector<double> times);

  /// The start, `outputs` times at uneven distances, and the end; on the grid of a fixed step.
  std::vector<double> times_between(double start, double end, int outputs);
  /// Output times are at fault, so other trials ask for the end only.
  void distrust_outputs() { trusts_outputs_ = false; }
  [[nodiscard]] bool trusts_outputs() const { return trusts_outputs_; }
  /// The start and the end, with a few outputs between if those are trusted.
  std::vector<double> usual_times(double start, double end);

  /// Throws TrialsAbandoned.
  Attempt run(const Trial& trial);
  /// Stops at the first fault, and gives it with the fewest outputs that show it.
  TrialSummary run_all(const std::vector<Trial>& trials);

 private:
  void calibrate_tolerances();
  void calibrate_step();
  TrialFault with_fewest_outputs(Trial trial, const TrialFault& fault);

  std::shared_ptr<const WholeSolver> solver_;
  Progress progress_;
  std::optional<TrialSummary> calibration_;
  std::vector<Calibration> ladder_;
  /// For a fixed step: the tolerance of trials that every consistent method solves exactly.
  double exact_tolerance_ = 0;
  bool trusts_outputs_ = true;
  int hangs_ = 0;
};

}  // namespace driftless::detail
