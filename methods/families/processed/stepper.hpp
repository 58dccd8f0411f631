#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/families/processed/family.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {

/// Seeks the y with chi(y) = Phi(chi(x)), as its increment.
template <class Real>
class ProcessedEquations final : public StepEquations<Real> {
 public:
  ProcessedEquations(const Processed& family, const Problem& problem)
      : inner_(make_stepper<Real>(family.of, problem)),
        change_(family.change_tape(problem)),
        point_(problem.dimension()),
        step_(point_),
        target_(point_) {}

  void guess(std::span<Real> z) override { std::ranges::copy(step_, z.begin()); }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    this->add_to_state(z, point_);
    change_at(this->t_ + this->h_, point_, image);
    for (std::size_t i = 0; i < image.size(); ++i) set_difference(image[i], target_[i], image[i]);
  }

 private:
  StepResult prepare() override {
    change_at(this->t_, this->x_, target_);
    this->add_to_state(target_, point_);
    const StepResult result = inner_->step(this->t_, point_, this->h_, step_);
    for (std::size_t i = 0; i < step_.size(); ++i) set_sum(target_[i], target_[i], step_[i]);
    return result;
  }

  void change_at(const Real& t, std::span<const Real> x, std::span<Real> change) {
    change_.set(x);
    change_.input(x.size()) = t;
    change_.input(x.size() + 1) = this->h_;
    change_.evaluate(change);
  }

  std::unique_ptr<AnyStepper<Real>> inner_;
  Evaluator<Real> change_;
  /// The increment of Phi, and Phi(chi(x)) - x.
  std::vector<Real> point_, step_, target_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Processed& family, const Method& method,
                                                 const Problem& problem) {
  if (is_unchanged_by_processing(method)) return make_stepper<Real>(family.of, problem);
  return implicit_stepper<Real>(std::make_unique<ProcessedEquations<Real>>(family, problem), method,
                                problem);
}

}  // namespace driftless::detail
