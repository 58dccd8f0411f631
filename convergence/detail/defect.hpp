#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include <driftless/convergence/convergence.hpp>
#include <driftless/convergence/detail/sites.hpp>
#include <driftless/methods/scheme.hpp>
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

  /// Empty if a step fails.
  std::function<std::optional<Value>(Orbit&, const Problem&, const Site&, const BigFloat& h)> at;
  /// The share of the working digits that it keeps.
  double accuracy = 1;
};

Defect local_error();
/// A step h and then -h, less the start.
Defect symmetry_defect();
/// The change of `count` invariants from number `first` on, or of as many as there are.
Defect invariant_defect(std::size_t first, std::size_t count);

/// Takes one step from `site`. False if it fails.
bool step_from(Orbit& orbit, const Site& site, const BigFloat& h);

/// A relative size that rounding errors in `precision` stay below.
long double rounding_level(Precision precision, double accuracy = 1);

long double largest(std::span<const BigFloat> values);

/// Evaluates a defect at all sites of a problem, in any of the scheme's precisions.
class DefectSampler {
 public:
  DefectSampler(Scheme scheme, Problem problem, Defect defect, Progress heartbeat);

  struct Reading {
    std::vector<BigFloat> components;
    long double size = 0;
    /// Nothing below this can be told from zero.
    long double floor = 0;
  };

  std::optional<Reading> operator()(const BigFloat& h, Precision precision);

  [[nodiscard]] const Scheme& scheme() const { return scheme_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Defect& defect() const { return defect_; }
  [[nodiscard]] const Progress& heartbeat() const { return heartbeat_; }

 private:
  Scheme scheme_;
  Problem problem_;
  Defect defect_;
  Progress heartbeat_;
  std::map<Precision, std::unique_ptr<Orbit>> orbits_;
};

}  // namespace driftless::detail
