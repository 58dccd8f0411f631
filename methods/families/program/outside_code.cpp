#include <algorithm>

#include <fmt/format.h>

#include <driftless/methods/families/program/habits.hpp>
#include <driftless/methods/families/program/outside_code.hpp>
#include <driftless/methods/families/program/stepper.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

namespace {

class CodeStepper final : public AnyStepper<double> {
 public:
  CodeStepper(std::shared_ptr<const OutsideCode> code, const Problem& problem)
      : code_(std::move(code)), data_(problem), state_(problem.dimension()) {}

  StepResult step(const double& t, std::span<const double> x, const double& h,
                  std::span<double> increment) override {
    try {
      std::ranges::copy(take_step(*code_, data_, t, {x.begin(), x.end()}, h), state_.begin());
    } catch (const StepFailed& failure) {
      last_refusal() = failure.what();
      return {StepStatus::refused};
    }
    for (std::size_t i = 0; i < x.size(); ++i) increment[i] = state_[i] - x[i];
    return {};
  }

  [[nodiscard]] std::span<const double> own_state() const override { return state_; }

 private:
  std::shared_ptr<const OutsideCode> code_;
  SystemData data_;
  std::vector<double> state_;
};

}  // namespace

StepHabits OutsideCode::habits() const {
  const std::scoped_lock lock(mutex_);
  if (!habits_) habits_ = observe_habits(*this);
  return *habits_;
}

System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h) {
  data.is_mirrored = h < 0 && !code.settings.steps_backward;
  data.first_reversed = code.settings.needs.has(ProblemClass::kinetic) ? x.size() / 2 : x.size();
  System::Vector y = data.is_mirrored ? code.step(System(data), -t, data.reflected(x), -h)
                                      : code.step(System(data), t, x, h);
  if (y.size() != x.size())
    throw ProgramFailure(
        fmt::format("the code returned {} numbers for a state of {}", y.size(), x.size()));
  if (evaluation_count > evaluation_limit) throw StepFailed("its iteration does not end");
  data.reflect(y);
  return y;
}

std::unique_ptr<AnyStepper<double>> code_stepper(const Program& family, const Problem& problem) {
  return std::make_unique<CodeStepper>(family.code, problem);
}

}  // namespace driftless::detail
