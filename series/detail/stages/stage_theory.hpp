#pragma once

#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The theory of a tableau or of a matrix M, with the finite criteria that they have.
class StageTheory final : public Theory {
 public:
  explicit StageTheory(StageAlgebra algebra, std::string scope = "")
      : algebra_(std::move(algebra)), scope_(std::move(scope)) {}

  std::optional<BSeries> series(const Palette& palette, int order) override {
    return algebra_.series(palette, order);
  }
  bool has_own_stage_times() override;
  std::string scope() override { return scope_; }
  std::optional<Proof> proof(Property property) override;
  int proven_order() override;
  std::optional<Amplification> amplification() override { return algebra_.amplification(); }
  StageAlgebra* stages() override { return &algebra_; }
  std::vector<Number> design_defects() override;

 private:
  std::vector<Conditions> finite_conditions() override;

  StageAlgebra algebra_;
  std::string scope_;
};

}  // namespace driftless::detail
