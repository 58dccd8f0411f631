#pragma once

#include <driftless/methods/detail/invariants/normalising.hpp>
#include <driftless/methods/families/linearly_implicit/family.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// For i(x) = M x + b:  (Id - h S M/2)(x' - x) = h S i(x), with
/// h S = (dy i^T - i dy^T)/(i . i(x + dy/2))  (Norton and Quispel 2014, (40)).
template <class Real>
class LinearlyImplicitStepper final : public AnyStepper<Real> {
 public:
  LinearlyImplicitStepper(const LinearlyImplicit& method, const Problem& problem)
      : inner_(make_stepper<Real>(method.of, problem)),
        gradient_(energy_gradient_tape(problem)),
        dy_(problem.dimension()),
        i_(dy_),
        m_i_(dy_),
        m_dy_(dy_),
        m_(energy_hessian_tape(problem)) {
    m_.run(1);
  }

  /// S has rank two, so x' - x = a dy + b i and the linear system is 2 by 2.
  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    gradient_.set(x);
    gradient_.evaluate(i_);
    for (Real& entry : increment) set_zero(entry);
    if (max_norm(i_) == 0) return {};
    if (const StepResult result = inner_->step(t, x, h, dy_); !result) return result;
    const Real factor = normalising_factor<Real>(i_);
    for (std::size_t k = 0; k < x.size(); ++k) {
      set_product(i_[k], i_[k], factor);
      set_product(dy_[k], dy_[k], factor);
    }
    times_m(i_, m_i_);
    times_m(dy_, m_dy_);
    const Real ii = dot<Real>(i_, i_);
    const Real iy = dot<Real>(i_, dy_);
    const Real imi = dot<Real>(i_, m_i_) / 2;
    const Real imy = dot<Real>(i_, m_dy_) / 2;
    const Real ymy = dot<Real>(dy_, m_dy_) / 2;
    const Real d = ii + imy;
    // (d - imy) a - imi b = ii,   ymy a + (d + imy) b = -iy
    const Real determinant = ii * (d + imy) + imi * ymy;
    if (!(d > 0) || is_zero(determinant)) {
      return {StepStatus::singular, static_cast<double>(magnitude(Real(d / ii)))};
    }
    const Real a = (ii * (d + imy) - imi * iy) / (determinant * factor);
    const Real b = -ii * (iy + ymy) / (determinant * factor);
    for (std::size_t k = 0; k < x.size(); ++k) increment[k] = a * dy_[k] + b * i_[k];
    return {};
  }

 private:
  void times_m(std::span<const Real> v, std::span<Real> result) const {
    const auto& pattern = m_.tape().pattern;
    for (Real& entry : result) set_zero(entry);
    for (std::size_t e = 0; e < pattern.size(); ++e)
      add_product(result[pattern[e].first], m_.output(e), v[pattern[e].second]);
  }

  std::unique_ptr<AnyStepper<Real>> inner_;
  Evaluator<Real> gradient_;
  std::vector<Real> dy_, i_, m_i_, m_dy_;
  Evaluator<Real> m_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const LinearlyImplicit& family,
                                                 const Method& /*method*/, const Problem& problem) {
  return std::make_unique<LinearlyImplicitStepper<Real>>(family, problem);
}

}  // namespace driftless::detail
