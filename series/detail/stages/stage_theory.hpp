#pragma once

#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The theory of a tableau or of a matrix M, with the finite criteria that they have.
class StageTheory final : public Theory {
 public:
  explicit StageTheory(StageAlgebra algebra, bool is_for_constant_structure = false)
      : algebra_(std::move(algebra)), is_for_constant_structure_(is_for_constant_structure) {}

  std::optional<BSeries> series(const Palette& palette, int order) override {
    return algebra_.series(palette, order);
  }
  bool has_own_stage_times() override;
  bool is_for_constant_structure() override { return is_for_constant_structure_; }
  std::optional<Proof> proof(ConditionKind property) override;
  int proven_order() override;
  std::optional<Amplification> amplification() override { return algebra_.amplification(); }
  std::optional<StabilityExtents> extents(long double rounding) override;
  std::optional<Proof> dissipation() override;
  std::optional<Conditions> stiff_conditions() override;
  StageAlgebra* stages() override { return &algebra_; }
  std::vector<Number> design_defects() override;

 private:
  std::vector<Conditions> finite_conditions() override;

  StageAlgebra algebra_;
  bool is_for_constant_structure_;
};

/// Those under which A- and L-stability hold with no margin. They refer to `algebra`.
std::vector<Conditions> stability_conditions(StageAlgebra& algebra);

}  // namespace driftless::detail
