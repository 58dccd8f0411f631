#pragma once

#include <vector>

#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The theory of dense output, whose weights are polynomials in the fraction theta of the step. It
/// has order p if its local error is O(h^(p+1)) for every theta (Hairer, Norsett and Wanner,
/// Solving Ordinary Differential Equations I, II.6).
class DenseTheory final : public Theory {
 public:
  /// `powers[k]` has the stages of the method, and as weights the coefficients of theta^(k+1).
  /// `sample` is the method that steps to one value of theta.
  DenseTheory(std::vector<StageAlgebra> powers, StageAlgebra sample);

  std::optional<BSeries> series(const Palette& palette, int order) override {
    return sample_.series(palette, order);
  }
  bool has_own_stage_times() override;
  std::vector<Conditions> conditions(int highest_order) override;
  void analyse(SeriesVerdicts& verdicts) override;

 private:
  void impose(const Palette& palette, int order, Judge& judge);

  std::vector<StageAlgebra> powers_;
  StageAlgebra sample_;
};

}  // namespace driftless::detail
