#pragma once

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/detail/solver/solver_work.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/verdicts/detail/reason.hpp>
#include <driftless/verdicts/verdict.hpp>

namespace driftless::detail {

using Source = Verdict::Source;

/// A long run, and the invariant on it that comes nearest to its rounding bound.
struct DriftRun {
  Drift drift;
  std::string problem;
  Constant h;
  Precision precision;
  std::size_t worst;
};

/// What one route has found.
struct Evidence {
  Source source = Source::none;
  /// What it shows for the problems of `scope`.
  Level shown = Level::unknown();
  /// What follows from that for the claim. The rules of the judge may widen it.
  Level level = shown;
  ProblemClass scope = {};
  Reasons reasons = {};
  /// What it was taken from, for tables and plots.
  std::variant<std::monostate, ExactVerdict, Measurement, SecularDrift, DriftRun, TrialSummary,
               SolverWork>
      data = {};

  /// Null if the data are of another type.
  template <class Data>
  [[nodiscard]] const Data* as() const {
    return std::get_if<Data>(&data);
  }

  template <class R>
  [[nodiscard]] bool has() const {
    return find_reason<R>(reasons) != nullptr;
  }
};

Level level_of(const Convergence& convergence);
Level level_of(const ExactVerdict& verdict);

Evidence evidence_of(const ExactVerdict& verdict);
Evidence evidence_of(Measurement measurement);
/// A drift that was not detected proves nothing.
Evidence evidence_of(SecularDrift drift);

/// Evidence that shows nothing, for this reason.
Evidence no_evidence(reason::Any why);

/// The part of a measurement that was taken on those of `probes` that are in the class.
Measurement part_on(const Measurement& measurement, const std::vector<Problem>& probes,
                    ProblemClass problem_class);

}  // namespace driftless::detail
