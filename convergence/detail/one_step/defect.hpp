#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include <driftless/convergence/convergence.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless::detail {

/// Something that one step of the exact flow leaves at zero.
struct Defect {
  struct Value {
    std::vector<BigFloat> components;
    /// The size of the numbers that were subtracted to get them.
    long double scale = 0;
    /// What the comparison itself may be off by.
    long double uncertainty = 0;
  };

  using Formula =
      std::function<std::optional<Value>(Orbit&, const Problem&, const Site&, const BigFloat& h)>;

  /// Empty if a step fails.
  Formula at;
  /// The fraction of the working digits that it keeps.
  double accuracy = 1;
  bool needs_flow = false;
  /// For a method with memory: what vanishes, from any past, if the property holds exactly. Null if
  /// there is nothing of the kind.
  Formula from_any_past = nullptr;
  /// `at` is such a formula itself, and is not about an underlying one-step method.
  bool is_of_own_map = false;
};

Defect local_error();
/// The increment itself.
Defect step_increment();
/// A step h and then -h, less the start.
Defect symmetry_defect();
/// The changes of the invariants with these numbers.
Defect invariant_defect(const std::vector<std::size_t>& chosen);
/// Phi' S Phi'^T - S, for a problem with constant S.
Defect symplecticity_defect();
/// The same for few digits, by differences of high order, for steps that are off by `noise`.
Defect symplecticity_defect_in_double(long double noise);
/// det Phi' - 1, in the same two ways.
Defect volume_defect();
Defect volume_defect_in_double(long double noise);

/// Takes one step from `site`. False if it fails. A method with memory gets the exact past.
bool step_from(Orbit& orbit, const Site& site, const BigFloat& h);

/// Evaluates a defect at the sites of a problem, or at one other place, in any of the scheme's
/// precisions.
class DefectSampler {
 public:
  DefectSampler(Scheme scheme, Problem problem, Defect defect, Progress heartbeat,
                std::optional<Place> place = {});

  struct Evaluation {
    std::vector<BigFloat> components;
    long double size = 0;
    /// Nothing below this can be told from zero.
    long double floor = 0;
    /// The size of the numbers that were subtracted.
    long double scale = 0;
    /// The part of the floor that may be smooth in h: a solver's tolerance, and the comparison's
    /// own error.
    long double bias = 0;
  };

  std::optional<Evaluation> operator()(const BigFloat& h, Precision precision);

  [[nodiscard]] const Scheme& scheme() const { return scheme_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Defect& defect() const { return defect_; }
  /// log2 of a step that is well within the time scale.
  [[nodiscard]] int top() const { return top_; }
  [[nodiscard]] const std::optional<Place>& place() const { return place_; }
  /// Another defect at the same points.
  [[nodiscard]] DefectSampler with_defect(Defect defect) const;
  /// Its steps are taken by what this makes of each orbit of the scheme.
  void wrap_orbits(std::function<std::unique_ptr<Orbit>(std::unique_ptr<Orbit>)> wrap) {
    wrap_ = std::move(wrap);
  }

 private:
  /// A place lies only near the orbit, and a scheme may be meant for the orbit's own level set.
  /// This is what that distance can add to `value`, if it may explain all of it, and else 0.
  long double doubt_from_place(const Defect::Value& value, const BigFloat& h, Precision precision);

  Scheme scheme_;
  Problem problem_;
  Defect defect_;
  Progress heartbeat_;
  std::optional<Place> place_;
  int top_;
  std::function<std::unique_ptr<Orbit>(std::unique_ptr<Orbit>)> wrap_ = std::identity();
  std::map<Precision, std::unique_ptr<Orbit>> orbits_;
  std::map<Precision, std::shared_ptr<const std::vector<Site>>> sites_;
  std::map<Precision, Site> beside_;
};

}  // namespace driftless::detail
