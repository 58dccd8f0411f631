#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {

class StageAlgebra;

enum class Property : std::uint8_t {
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
  Property property;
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

/// All that a method's coefficients tell without taking a step. Each family has its own.
class Theory {
 public:
  Theory() = default;
  Theory(const Theory&) = delete;
  Theory& operator=(const Theory&) = delete;
  virtual ~Theory() = default;

  /// The colours of its trees, other than time.
  virtual const Palette& palette() { return one_colour(); }
  /// The B-series for constant S, if the method has one.
  virtual std::optional<BSeries> series(const Palette& palette, int order) = 0;
  /// Whether the stage times differ from the row sums, so that trees need leaves for time.
  virtual bool has_own_stage_times() { return false; }
  /// The problems that the series is for, if not all that the method fits.
  virtual std::string scope();
  /// Whether its two colours are any two Hamiltonian fields, and not the rates of q and of p.
  virtual bool is_additive() { return false; }

  virtual std::optional<Proof> proof(Property /*property*/) { return std::nullopt; }
  /// An order that follows without trees.
  virtual int proven_order() { return 0; }
  virtual std::optional<Amplification> amplification() { return std::nullopt; }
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
  /// The conditions behind proof(), proven_order() and has_own_stage_times().
  virtual std::vector<Conditions> finite_conditions() { return {}; }
  /// Those on the B-series, other than the order's.
  std::vector<Conditions> geometric_conditions();
  /// Sets every verdict that comes from the B-series. False if there is none.
  bool analyse_b_series(SeriesVerdicts& verdicts);

 private:
  void analyse_coloured(SeriesVerdicts& verdicts);
  Palette own_palette();
  Conditions on_trees(Property property, int highest, const Palette& palette,
                      std::function<void(const BSeries&, Judge&)> impose);
  ExactVerdict verdict_on(Property property, int checked_to,
                          const std::function<void(Judge&)>& impose);
};

/// The weights of the substeps read the same backwards.
void palindrome_conditions(const std::vector<Number>& weights, Judge& judge);

TreeCoefficient tree_coefficient(const Trees& trees, TreeId tree, const Number& value);

}  // namespace driftless::detail
