#pragma once

#include <limits>
#include <memory>
#include <vector>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/families/adjoint/family.hpp>

namespace driftless::detail {

/// Seeks the state from which a step by -h leads back to x.
template <class Real>
class AdjointEquations final : public StepEquations<Real> {
 public:
  AdjointEquations(const Method& of, const Problem& problem)
      : inner_(make_stepper<Real>(of, problem)), end_(problem.dimension()) {}

  void apply(std::span<const Real> z, std::span<Real> image) override {
    this->add_to_state(z, end_);
    const bool stepped =
        static_cast<bool>(inner_->step(this->t_ + this->h_, end_, -this->h_, image));
    for (Real& entry : image)
      entry = stepped ? Real(-entry) : std::numeric_limits<Real>::quiet_NaN();
  }

 private:
  std::unique_ptr<AnyStepper<Real>> inner_;
  std::vector<Real> end_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Adjoint& family, const Method& method,
                                                 const Problem& problem) {
  if (const std::optional<Method> direct = family.in_closed_form())
    return make_stepper<Real>(*direct, problem);
  return implicit_stepper<Real>(std::make_unique<AdjointEquations<Real>>(family.of, problem),
                                method, problem);
}

}  // namespace driftless::detail
