#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/nonlinear/fixed_point_map.hpp>
#include <driftless/numerics/detail/nonlinear/simplified_newton.hpp>
#include <driftless/numerics/step_result.hpp>

namespace driftless::detail {

enum class Adaptation : std::uint8_t { kept, refined, failed };

/// The equations z = G(z) of one step of an implicit family.
template <class Real>
class StepEquations : public FixedPointMap<Real> {
 public:
  /// The unknowns are `blocks` vectors of the size of the state.
  [[nodiscard]] virtual std::size_t blocks() const { return 1; }

  /// Does what does not depend on z. `x` stays valid throughout the step.
  StepResult begin(const Real& t, std::span<const Real> x, const Real& h) {
    t_ = t;
    x_ = x;
    h_ = h;
    return prepare();
  }

  virtual void guess(std::span<Real> z) {
    for (Real& entry : z) set_zero(entry);
  }

  /// Whether guess() gives the solution, so that nothing is left to iterate.
  [[nodiscard]] virtual bool is_direct() const { return false; }

  /// Tests the quadrature at z, and refines it if it falls short of the working precision.
  virtual Adaptation adapt(std::span<const Real> /*z*/) { return Adaptation::kept; }

  /// G at the z of the last adapt(), if that has left it; else empty.
  [[nodiscard]] virtual std::span<const Real> adapted_image() const { return {}; }

  /// Whether the solutions of consecutive steps are smooth enough to extrapolate.
  [[nodiscard]] virtual bool admits_prediction() const { return false; }

  /// After a failure, turns to a slower form of the equations. False if there is none left.
  virtual bool reformulate() { return false; }

  /// Factored for this step; null if the family has none.
  virtual SimplifiedNewton* simplified_newton() { return nullptr; }
  [[nodiscard]] virtual bool prefers_simplified_newton() const { return false; }

  virtual StepResult finish(std::span<const Real> z, std::span<Real> increment) {
    std::ranges::copy(z.first(increment.size()), increment.begin());
    return {};
  }

  /// What the step takes from earlier ones; see MemoryEquations.
  std::vector<Real> memory;

 protected:
  virtual StepResult prepare() { return {}; }

  /// y = x + dx
  void add_to_state(std::span<const Real> dx, std::span<Real> y) const {
    for (std::size_t i = 0; i < x_.size(); ++i) set_sum(y[i], x_[i], dx[i]);
  }

  Real t_{};
  std::span<const Real> x_;
  Real h_{};
};

}  // namespace driftless::detail
