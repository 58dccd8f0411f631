#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

/// A slip in a property that should hold to every order shows on trees up to this size.
inline constexpr int depth_of_properties = 6;

/// A claim that conditions on a method's coefficients decide.
struct Demand {
  const Property* property;
  Level claim;
  /// The method does better than claimed, which no typo needs to explain.
  bool is_exceeded = false;

  [[nodiscard]] ConditionKind kind() const {
    return property->conditions.value_or(ConditionKind::structure);
  }
  /// The order up to which its conditions must hold.
  [[nodiscard]] int order() const { return claim.lowest(); }
};

/// The method's claims to an order, or that a property holds.
std::vector<Demand> demands_of(const Method& method);

/// Whether the judge passes the claim.
bool meets(const Method& method, const Demand& demand, const Progress& progress);

/// The conditions behind one claim, for any method of the same shape as a model.
class DemandConditions {
 public:
  enum class Origin : std::uint8_t {
    trees,
    /// A finite criterion where the theory has one, and else the trees.
    criterion,
    /// The defect of some steps, on the probe that shows it best.
    steps,
  };

  /// Conditions that the model meets by its shape, or to within `doubt`, are left out where the
  /// theory knows that they are superfluous.
  DemandConditions(const Method& model, Demand demand, Origin origin, long double doubt);

  [[nodiscard]] bool is_empty() const { return sets_.empty() && !defect_; }
  /// Adds the residuals of `method` up to the order `depth`, or up to the claimed one if that is
  /// less.
  void add_residuals(const Method& method, int depth, long bits,
                     std::vector<Residual>& residuals) const;

 private:
  /// A set is known by its kind and its place among those, since an edit can add or drop others.
  struct Choice {
    bool goes_on;
    std::size_t place;
  };

  template <class Visit>
  void visit_sets(const Method& method, Arithmetic& arithmetic, Visit visit) const;

  void choose_defect(const Method& model);
  void add_measured(const Method& method, const DefectOnProblem& defect,
                    std::vector<Residual>& residuals) const;

  Demand demand_;
  /// Set if the origin is by steps.
  std::optional<DefectOnProblem> defect_;
  std::vector<Choice> sets_;
};

}  // namespace driftless::detail
