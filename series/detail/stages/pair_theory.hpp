#pragma once

#include <array>

#include <driftless/series/detail/stages/stage_theory.hpp>

namespace driftless::detail {

/// The theory of two tableaux on the same stages, with a colour for each (Hairer, Lubich and
/// Wanner, Geometric Numerical Integration, III.2).
class PairTheory final : public Theory {
 public:
  /// In an additive method the two parts are any two fields, and not the rates of q and of p.
  PairTheory(std::array<StageAlgebra, 2> tableaux, Palette colours, bool is_additive);

  const Palette& palette() override { return colours_; }
  std::optional<BSeries> series(const Palette& wanted, int order) override;
  bool has_own_stage_times() override;
  bool is_additive() override { return is_additive_; }
  std::optional<Proof> proof(ConditionKind property) override;
  /// That of the implicit tableau of an additive method, which is the one for the stiff part.
  std::optional<Amplification> amplification() override;

 private:
  std::vector<Conditions> finite_conditions() override;
  void symmetric_tableaux(int highest, Judge& judge) const;
  void symplectic_tableaux(int highest, Judge& judge) const;
  void symplectic_nystrom(Judge& judge) const;

  std::array<StageAlgebra, 2> tableaux_;
  Palette colours_;
  bool is_additive_;
  std::unique_ptr<StageTheory> implicit_;
};

}  // namespace driftless::detail
