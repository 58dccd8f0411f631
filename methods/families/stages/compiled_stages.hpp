#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <driftless/methods/detail/formulas/scheme_formulas.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>

namespace driftless::detail {

/// The equations of one step. Places are those of operations.
struct CompiledStages {
  /// A stage that depends on itself. It holds the stage less a multiple of x, and starts at 0.
  struct Implicit {
    std::size_t unknown;
    /// What its equation gives for it.
    std::size_t update;
  };
  struct Constrained {
    std::size_t unknown;
    Constant guess;
    /// The difference of the two sides of one constraint.
    std::size_t residual;
  };
  /// Operations to run in turn. If there are `integrals`, that is done at each node.
  struct Segment {
    std::vector<std::size_t> operations;
    std::vector<std::size_t> integrals;
  };

  SchemeFormulas formulas;
  Gradient gradient = Gradient::avf;
  std::vector<Implicit> implicit;
  std::vector<Constrained> constrained;
  /// y - x
  std::size_t increment = 0;
  /// A formula has S without a point.
  bool has_constant_structure = false;
  /// All that depends on an unknown or on tau. Integrals that can share their nodes do.
  std::vector<Segment> schedule;

  /// The largest j of an x[-j].
  std::size_t depth = 0;
  /// The stages whose values the next step takes, and those values for the first step.
  std::vector<std::size_t> carried;
  SideFormulas initial;
  /// It has one result, or none if the file has no such key.
  SideFormulas conserved;

  [[nodiscard]] bool has_memory() const { return depth > 0 || !carried.empty(); }
  [[nodiscard]] bool uses_energy() const;
  [[nodiscard]] bool uses_matrices() const;
  [[nodiscard]] bool uses_parts() const;
  /// The one part whose Jacobian is applied to the state itself, as in exp(h*Df2(x))*x. That has a
  /// meaning only where the part is linear.
  [[nodiscard]] std::optional<std::size_t> linear_part() const;
  /// The place of tau; empty if there is no integral.
  [[nodiscard]] std::optional<std::size_t> tau() const;

  /// Given an operation that is no sum or product and the degrees in tau of its operands, its own.
  using DegreeRule = std::function<std::optional<std::size_t>(const SchemeFormulas::Operation&,
                                                              std::size_t, std::size_t)>;
  /// The highest degree in tau of an integrand; empty if one is no polynomial.
  [[nodiscard]] std::optional<std::size_t> integrand_degree(const DegreeRule& rule) const;
  /// The Gauss nodes that make every integral exact on a problem; empty if none do.
  [[nodiscard]] std::optional<std::size_t> exact_nodes(const Problem& problem) const;

  void make_schedule();
};

bool uses_energy(const SchemeFormulas& formulas);

}  // namespace driftless::detail
