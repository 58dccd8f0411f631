#pragma once

#include <map>
#include <memory>

#include <driftless/methods/detail/backward/processing.hpp>
#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/verdicts/detail/solver_subject.hpp>

namespace driftless::detail {

enum class Routes : std::uint8_t {
  both,
  exact,
  measured,
  /// Steps are taken only if the exact route leaves the question open.
  exact_first,
};

/// Which long runs are made.
enum class Effort : std::uint8_t {
  quick,  ///< only those without which a claim would stay open
  usual,  ///< all, but for a costly stepper only those that a claim needs
  full,
};

struct JudgeOptions {
  /// If this names a problem, the verdict is for that problem, and is measured.
  MeasureOptions measure = {};
  Routes routes = Routes::both;
  Effort effort = Effort::usual;
  /// The invariant that the conservation of energy is about, if not the first.
  std::optional<std::string> invariant = std::nullopt;
};

/// A scheme under examination. It keeps what several properties need, and computes each part when
/// it is first asked for.
class Subject {
 public:
  explicit Subject(Scheme scheme, JudgeOptions options = {});
  /// The exact route takes this series, or none.
  Subject(Scheme scheme, JudgeOptions options, std::optional<SeriesVerdicts> series);

  [[nodiscard]] const Scheme& scheme() const { return scheme_; }
  [[nodiscard]] const JudgeOptions& options() const { return options_; }
  [[nodiscard]] const MeasureOptions& measure() const { return options_.measure; }
  [[nodiscard]] bool takes_exact_route() const;

  /// The problems that its claims are about.
  [[nodiscard]] ProblemClass problem_class() const;
  /// The problem that the options name, or else the scheme's probes.
  [[nodiscard]] std::vector<Problem> probes() const;

  /// The same for a claim about invariants of this kind.
  [[nodiscard]] std::vector<Problem> conservation_probes(Conservation what) const;

  [[nodiscard]] bool has_invariants() const;

  const Measurement& order();
  /// Throws InputError without a problem that has a constant S.
  const Measurement& symplecticity();

  /// The series, expanded far enough for every property. Null if there is none.
  const SeriesVerdicts* series();
  /// The same, or one that is only expanded far enough to tell the order.
  const SeriesVerdicts* series_for_order();
  /// Why a series that was sought has not been found.
  [[nodiscard]] const std::optional<reason::NoSeries>& no_series() const { return no_series_; }

  [[nodiscard]] const MemoryFacts& memory() const { return scheme_.facts().memory; }
  /// By steps; empty if they do not tell. It is true for every one-step method.
  std::optional<bool> measured_zero_stability();

  /// Set if verdicts are those of a restored method.
  const std::optional<reason::Rounded>& rounding();

  /// The restored method in other coordinates; empty if it has no series from which to find them.
  [[nodiscard]] std::optional<Scheme> processed(ProcessingAim aim) const;

  /// Null if the method has no such companion.
  Subject* companion(CompanionKind kind);

  /// Null unless the scheme is a whole solver. Nothing above applies to one.
  SolverSubject* solver();

  /// The same scheme without a named problem.
  Subject& in_general();

  /// Returns the effort that was set before.
  Effort set_effort(Effort effort) { return std::exchange(options_.effort, effort); }

 private:
  enum class Depth : std::uint8_t { none, order, all };

  const SeriesVerdicts* expand(Depth depth);
  void expand_formulas(const Method& method);
  void expand_steps();

  Scheme scheme_;
  JudgeOptions options_;
  std::optional<Measurement> order_;
  std::optional<Measurement> symplecticity_;
  Depth depth_ = Depth::none;
  std::optional<SeriesVerdicts> series_;
  std::optional<reason::NoSeries> no_series_;
  std::optional<std::optional<bool>> zero_stable_;
  bool knows_rounding_ = false;
  std::optional<reason::Rounded> rounding_;
  std::map<CompanionKind, std::unique_ptr<Subject>> companions_;
  std::unique_ptr<Subject> in_general_;
  std::unique_ptr<SolverSubject> solver_;
};

/// One verdict of the series as evidence, with the class of problems that it is for.
Evidence evidence_of(const SeriesVerdicts& series, const ExactVerdict& verdict, ProblemClass scope);

/// The same for a property that is defined where S is constant. It shows nothing without a series.
Evidence geometric_evidence(Subject& subject, std::optional<ExactVerdict> SeriesVerdicts::* which);

/// One of the answers that the stability function gives.
Evidence stability_evidence(Subject& subject, bool StabilityFunction::* which);

}  // namespace driftless::detail
