#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/families/program/habits.hpp>
#include <driftless/methods/families/program/outside_code.hpp>
#include <driftless/methods/families/program/stepper.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless {
namespace detail {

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
  System::Vector y = code.step(System(data), t, x, h);
  if (y.size() == x.size()) return y;
  throw ProgramFailure(
      fmt::format("the code returned {} numbers for a state of {}", y.size(), x.size()));
}

std::unique_ptr<AnyStepper<double>> code_stepper(const Program& family, const Problem& problem) {
  return std::make_unique<CodeStepper>(family.code, problem);
}

}  // namespace detail

std::size_t System::dimension() const { return data_->dimension; }

void System::operator()(double t, std::span<const double> x, std::span<double> rate) const {
  data_->habits.asks_for_field = true;
  data_->field(t, x, rate);
}

System::Vector System::operator()(double t, std::span<const double> x) const {
  Vector rate(dimension());
  (*this)(t, x, rate);
  return rate;
}

Matrix<double> System::jacobian(double t, std::span<const double> x) const {
  if (dimension() > detail::limits::dense_dimension)
    throw InputError(fmt::format("a dense Jacobian is limited to {} variables",
                                 detail::limits::dense_dimension));
  Matrix<double> matrix(dimension(), dimension());
  data_->field.jacobian(t, x, matrix);
  return matrix;
}

System::Vector System::dfdt(double t, std::span<const double> x) const {
  Vector slope(dimension());
  data_->field.time_derivative(t, x, slope);
  return slope;
}

double System::energy(double t, std::span<const double> x) const {
  data_->habits.asks_for_energy = true;
  return data_->field.energy(t, x);
}

System::Vector System::gradient(double t, std::span<const double> x) const {
  data_->habits.asks_for_energy = true;
  Vector slope(dimension());
  data_->field.gradient(t, x, slope);
  return slope;
}

}  // namespace driftless
