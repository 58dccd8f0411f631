#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/extents.hpp>

namespace driftless::detail {

class StageAlgebra;

/// The property that a set of conditions is for.
enum class ConditionKind : std::uint8_t {
  order,
  symmetry,
  energy,
  symplecticity,
  conjugacy,
  /// Row sums, simplifying assumptions, and whatever else no claim names.
  structure,
};

/// Conditions on a method's coefficients that come in rising orders.
struct Conditions {
  ConditionKind property;
  int highest;
  /// Gives the judge those up to an order.
  std::function<void(int, Judge&)> impose;
  /// False where other conditions that hold make these superfluous.
  std::function<bool()> needed = [] { return true; };
  /// Whether the property has further conditions beyond `highest`.
  bool goes_on = false;
  /// It costs no more to impose this many orders than to impose one.
  int stride = 1;
};

/// What a finite criterion says of a property: whether it holds to every order, and why.
struct Proof {
  bool holds;
  std::string reason;
};

struct TreeRestriction {
  /// No tree has a leaf for time.
  bool is_autonomous = false;
  /// Only the tall trees are left, in which no vertex has two children.
  bool is_linear = false;
};

/// All that a method's coefficients tell without taking a step. Each family has its own.
class Theory {
 public:
  Theory() = default;
  Theory(const Theory&) = delete;
  Theory& operator=(const Theory&) = delete;
  virtual ~Theory() = default;

  /// Leaves out the order conditions whose elementary differentials vanish on a class of problems.
  virtual void restrict_to(TreeRestriction restriction) { restriction_ = restriction; }
  /// Whether the tree has an order condition under that restriction.
  [[nodiscard]] bool counts(const Trees& trees, TreeId tree) const;

  /// The colours of its trees, other than time.
  virtual const Palette& palette() { return one_colour(); }
  /// The B-series for constant S, if the method has one.
  virtual std::optional<BSeries> series(const Palette& palette, int order) = 0;
  /// Whether the stage times differ from the row sums, so that trees need leaves for time.
  virtual bool has_own_stage_times() { return false; }
  bool needs_time_leaves() { return !restriction_.is_autonomous && has_own_stage_times(); }
  /// Whether the method also runs where S varies, and its series does not describe it there.
  virtual bool is_for_constant_structure() { return false; }
  /// Whether its two colours are any two Hamiltonian fields, and not the rates of q and of p.
  virtual bool is_additive() { return false; }

  virtual std::optional<Proof> proof(ConditionKind /*property*/) { return std::nullopt; }
  /// An order that follows without trees.
  virtual int proven_order() { return 0; }
  virtual std::optional<Amplification> amplification() { return std::nullopt; }
  virtual std::optional<MultistepFacts> multistep() { return std::nullopt; }
  /// `rounding` is the error of the coefficients as they were typed.
  virtual std::optional<StabilityExtents> extents(long double rounding);
  /// Whether no step raises H on x' = (S - R) grad H, where a criterion tells.
  virtual std::optional<Proof> dissipation() { return std::nullopt; }
  /// Those of the stiff order, if the family has them.
  virtual std::optional<Conditions> stiff_conditions() { return std::nullopt; }
  /// Null unless the method is one tableau or one matrix M.
  virtual StageAlgebra* stages() { return nullptr; }

  /// Every condition that a verdict rests on, the most important first. The list depends on the
  /// method's shape only, not on its values. The order's conditions go up to `highest_order`.
  virtual std::vector<Conditions> conditions(int highest_order);
  /// Numbers that often vanish by a method's design, though no property needs them to. Order
  /// conditions hold their squares, so a fit that makes them vanish too converges far faster.
  virtual std::vector<Number> design_defects() { return {}; }
  /// Fills in all that the trees with up to `verdicts.checked_to` vertices tell.
  virtual void analyse(SeriesVerdicts& verdicts);

 protected:
  [[nodiscard]] bool is_autonomous() const { return restriction_.is_autonomous; }

  /// Records the problems that the verdict on the order is for.
  void set_scope(SeriesVerdicts& verdicts);

  /// The conditions behind proof(), proven_order() and has_own_stage_times().
  virtual std::vector<Conditions> finite_conditions() { return {}; }
  /// Those on the B-series, other than the order's.
  std::vector<Conditions> geometric_conditions();
  /// Sets every verdict that comes from the B-series. False if there is none.
  bool analyse_b_series(SeriesVerdicts& verdicts);

 private:
  void analyse_coloured(SeriesVerdicts& verdicts);
  std::function<void(const BSeries&, Judge&)> restricted_order_conditions() const;
  void add_leading_error(const BSeries& a, int order, SeriesVerdicts& verdicts) const;
  Palette own_palette();
  Conditions on_trees(ConditionKind property, int highest, const Palette& palette,
                      std::function<void(const BSeries&, Judge&)> impose);
  ExactVerdict verdict_on(ConditionKind property, int checked_to,
                          const std::function<void(Judge&)>& impose);

  TreeRestriction restriction_;
};

/// The largest trees that are expanded in these colours, up to `wanted`.
int largest_trees_of(const Palette& palette, int wanted);

/// The weights of the substeps read the same backwards.
void palindrome_conditions(const std::vector<Number>& weights, Judge& judge);

TreeCoefficient tree_coefficient(const Trees& trees, TreeId tree, const Number& value);

}  // namespace driftless::detail
