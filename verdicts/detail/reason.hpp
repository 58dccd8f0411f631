// Why a verdict is what it is, as data. reports/detail/verdict/reason_words.cpp has the sentences.
#pragma once

#include <algorithm>
#include <string>
#include <variant>
#include <vector>

#include <driftless/convergence/detail/long_step/energy_rise.hpp>
#include <driftless/convergence/detail/solver/trial.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/series/verdicts.hpp>
#include <driftless/verdicts/level.hpp>

namespace driftless::detail {
namespace reason {

// What the exact route rests on.

struct FailedCondition {
  static constexpr const char* code = "failed-condition";
  ExactVerdict::Condition condition;
};

/// A finite criterion on the coefficients decides for every order.
struct Criterion {
  static constexpr const char* code = "criterion";
  std::string clause;
};

struct SimplifyingAssumptions {
  static constexpr const char* code = "simplifying-assumptions";
  StageFacts facts;
};

struct Stability {
  static constexpr const char* code = "stability-function";
  StabilityFunction function;
};

struct SeriesFromSteps {
  static constexpr const char* code = "series-from-steps";
  double relative_error;
};

struct NoSeries {
  static constexpr const char* code = "no-series";
  std::string why;
  bool was_sought_by_steps;
};

/// The scheme does not have what the property is about.
struct Lacks {
  static constexpr const char* code = "not-available";
  enum class Part : std::uint8_t {
    tableau,
    stability_function,
    embedded_weights,
    dense_output,
    probe,
    single_steps,
    whole_solves,
    one_step_map,
    secular_drift,
    conserved_formula,
    stiff_equation,
    dissipative_problem,
    divergence_free_problem,
    processor
  };
  Part part;
};

/// What a reader should know of the embedded weights or the dense output.
struct Companion {
  static constexpr const char* code = "companion";
  std::string note;
};

// What the measured route rests on.

/// The note of a measurement, and the problem if that left it inconclusive.
struct Measured {
  static constexpr const char* code = "measurement";
  std::string note;
  std::string problem = {};
};

/// So no secular drift was sought.
struct EveryStepSymplectic {
  static constexpr const char* code = "every-step-symplectic";
};

/// The symplectic defect, after a change of coordinates if that helps, bounds the
/// conjugate-symplectic order from below. The secular drift bounds it from above.
struct LowerBoundOnConjugacy {
  static constexpr const char* code = "conjugacy-lower-bound";
  int order;
  bool is_processed;
  bool meets_upper_bound;
};

/// What rounding errors, and those of inexact solves, can add up to over a run.
struct RoundingBound {
  static constexpr const char* code = "rounding-bound";
  long double bound;
  bool includes_solver;
};

struct Counterexample {
  static constexpr const char* code = "counterexample";
  RisingStep step;
  /// The method as `run` takes it; empty for a stepper in C++.
  std::string method;
  bool is_program;
};

struct NoCounterexample {
  static constexpr const char* code = "no-counterexample";
  long steps;
  double longest_step;
};

/// The local error on Prothero and Robinson's equation, for the first polynomial that has one.
struct StiffError {
  static constexpr const char* code = "stiff-error";
  int order;
  long double error;
  double z;
};

/// The embedded method has the same stability function.
struct BlindToLinearProblems {
  static constexpr const char* code = "blind-to-linear-problems";
};

// The problems that evidence is about.

/// The one problem that a property was seen to hold on, whose class may be narrow.
struct MeasuredOn {
  static constexpr const char* code = "measured-on";
  std::string problem;
};

/// Some probes lie outside the class that the series is for.
struct NarrowerScope {
  static constexpr const char* code = "narrower-scope";
  ProblemClass scope;
  /// What holds on the others.
  Level within;
};

struct DefectOutsideScope {
  static constexpr const char* code = "defect-outside-scope";
  ProblemClass scope;
};

/// The series is for more problems than the method runs on.
struct WiderScope {
  static constexpr const char* code = "wider-scope";
};

/// Of all invariants, the series tells of H only.
struct OnlyEnergy {
  static constexpr const char* code = "only-energy";
};

/// The series is for a class of discrete gradients, of which one may do better.
struct DependsOnGradient {
  static constexpr const char* code = "depends-on-gradient";
};

struct SeesOnlyField {
  static constexpr const char* code = "sees-only-field";
};

/// The step does not advance t by h, so it was judged on autonomous problems.
struct OnlyAutonomous {
  static constexpr const char* code = "only-autonomous";
  bool is_inconsistent;
};

struct HoldsIfAutonomous {
  static constexpr const char* code = "holds-if-autonomous";
};

// What a route can resolve.

struct TooSmallToMeasure {
  static constexpr const char* code = "too-small-to-measure";
  long double residual;
};

/// A criterion says that there is a defect, but of an order too high to be seen.
struct DefectBeyondTrees {
  static constexpr const char* code = "defect-beyond-trees";
};

struct SettledBySeries {
  static constexpr const char* code = "settled-by-series";
  int orders_beyond;
};

/// A fit of the rounded coefficients to the next order neither succeeded nor failed.
struct UndecidedFit {
  static constexpr const char* code = "undecided-fit";
};

/// The steps are those of a Newton iteration that has not converged.
struct UnconvergedIteration {
  static constexpr const char* code = "unconverged-iteration";
};

/// The verdict is that of the restored method.
struct Rounded {
  static constexpr const char* code = "rounded";
  int digits;
  std::string reading;
  /// Set if the numbers are typed with this many digits, of which only `digits` are right.
  std::optional<int> printed_digits = std::nullopt;
  /// The largest residual of the conditions for the coefficients as typed.
  long double residual = 0;
};

/// The order holds only if the digits beyond `right` are disregarded.
struct FewerDigits {
  static constexpr const char* code = "fewer-digits";
  int right;
  int printed;
};

// What a method with memory adds.

struct RootCondition {
  static constexpr const char* code = "root-condition";
};

/// So its order is that of its local error only.
struct NotZeroStable {
  static constexpr const char* code = "not-zero-stable";
};

struct LimitedByStarter {
  static constexpr const char* code = "limited-by-starter";
  int starter_order;
  int own_order;
};

/// The series does not see the initial values of carried stages.
struct CarriesStages {
  static constexpr const char* code = "carries-stages";
};

/// Empty if the method is not A(alpha)-stable for any angle.
struct StabilityAngle {
  static constexpr const char* code = "stability-angle";
  std::optional<double> degrees;
};

// What runs of a whole solver have shown.

struct FailingCall {
  static constexpr const char* code = "failing-call";
  TrialFault fault;
};

/// The part of a solver in which the faults that a trial finds usually lie.
struct WhereToLook {
  static constexpr const char* code = "where-to-look";
  std::string_view place;
};

struct WrongTree {
  static constexpr const char* code = "wrong-tree";
  std::string tree;
  double error;
  bool follows_rejection;
};

struct VariableOrder {
  static constexpr const char* code = "variable-order";
};

/// Why runs on trees give only a lower bound.
struct OnlyLowerBound {
  static constexpr const char* code = "only-lower-bound";
  enum class Cause : std::uint8_t {
    iteration,
    small_error,
    short_steps,
    no_answer,
    no_control,
    no_b_series,
    no_trend,
    depth
  };
  Cause cause;
};

struct LimitedByStart {
  static constexpr const char* code = "limited-by-start";
  int own_order;
};

/// An earlier fault leaves this trial without meaning.
struct NotTried {
  static constexpr const char* code = "not-tried";
  enum class Cause : std::uint8_t { no_first_answer, hangs, tolerance };
  Cause cause;
};

// How the status came about.

struct HigherThanClaimed {
  static constexpr const char* code = "higher-than-claimed";
  int claimed;
};

struct Inconsistent {
  static constexpr const char* code = "inconsistent";
};

struct RoutesDisagree {
  static constexpr const char* code = "routes-disagree";
};

struct SettledExactly {
  static constexpr const char* code = "settled-exactly";
};

struct NotMeasured {
  static constexpr const char* code = "not-measured";
  bool is_claimed;
};

// What would make a claim hold.

/// The property reaches `level` if only this many digits of each number are right.
struct NearMiss {
  static constexpr const char* code = "near-miss";
  int digits;
  Level level;
};

struct HoldsWithNeeds {
  static constexpr const char* code = "holds-with-needs";
  ProblemClass needs;
};

/// The search for a cause has used up its budget, or the job's time.
struct SearchStopped {
  static constexpr const char* code = "search-stopped";
};

using Any = std::variant<
    FailedCondition, Criterion, SimplifyingAssumptions, Stability, SeriesFromSteps, NoSeries, Lacks,
    Companion, Measured, EveryStepSymplectic, RoundingBound, NarrowerScope, DefectOutsideScope,
    WiderScope, OnlyEnergy, DependsOnGradient, SeesOnlyField, OnlyAutonomous, HoldsIfAutonomous,
    TooSmallToMeasure, DefectBeyondTrees, SettledBySeries, UndecidedFit, Rounded, RoutesDisagree,
    SettledExactly, NotMeasured, NearMiss, HoldsWithNeeds, FewerDigits, HigherThanClaimed,
    Inconsistent, SearchStopped, UnconvergedIteration, FailingCall, WhereToLook, WrongTree,
    VariableOrder, OnlyLowerBound, LimitedByStart, NotTried, RootCondition, NotZeroStable,
    LimitedByStarter, CarriesStages, StabilityAngle, Counterexample, NoCounterexample, StiffError,
    BlindToLinearProblems, MeasuredOn, LowerBoundOnConjugacy>;

}  // namespace reason

using Reasons = std::vector<reason::Any>;

/// The first of this type, or null.
template <class R>
const R* find_reason(const Reasons& reasons) {
  for (const reason::Any& each : reasons) {
    if (const R* found = std::get_if<R>(&each)) return found;
  }
  return nullptr;
}

}  // namespace driftless::detail
