#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/families/composition/family.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/arithmetic.hpp>

namespace driftless::detail {

template <class Real>
class CompositionStepper final : public AnyStepper<Real> {
 public:
  CompositionStepper(const Composition& method, const Problem& problem)
      : inner_(make_stepper<Real>(method.of, problem)),
        adjoint_(method.adjoint ? make_stepper<Real>(*method.adjoint, problem) : nullptr),
        weights_(to_reals<Real>(method.weights)),
        state_(problem.dimension()),
        part_(problem.dimension()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    for (Real& entry : increment) set_zero(entry);
    Real elapsed(0);
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      AnyStepper<Real>& stepper = adjoint_ && k % 2 == 1 ? *adjoint_ : *inner_;
      for (std::size_t i = 0; i < x.size(); ++i) set_sum(state_[i], x[i], increment[i]);
      const Real substep = weights_[k] * h;
      if (const StepResult result = stepper.step(t + elapsed, state_, substep, part_); !result) {
        return result;
      }
      for (std::size_t i = 0; i < x.size(); ++i) set_sum(increment[i], increment[i], part_[i]);
      elapsed += substep;
    }
    return {};
  }

 private:
  std::unique_ptr<AnyStepper<Real>> inner_, adjoint_;
  std::vector<Real> weights_, state_, part_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Composition& family,
                                                 const Method& /*method*/, const Problem& problem) {
  return std::make_unique<CompositionStepper<Real>>(family, problem);
}

}  // namespace driftless::detail
