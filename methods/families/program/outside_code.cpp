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

void SystemData::reflect(std::span<double> x, double factor) const {
  for (std::size_t i = 0; is_mirrored && i < x.size(); ++i) x[i] *= factor * sign(i);
}

System::Vector SystemData::reflected(std::span<const double> x) const {
  System::Vector z(x.begin(), x.end());
  reflect(z);
  return z;
}

std::unique_ptr<AnyStepper<double>> code_stepper(const Program& family, const Problem& problem) {
  return std::make_unique<CodeStepper>(family.code, problem);
}

}  // namespace detail

std::size_t System::dimension() const { return data_->dimension; }

void System::operator()(double t, std::span<const double> x, std::span<double> rate) const {
  data_->habits.asks_for_field = true;
  if (data_->on_evaluation) data_->on_evaluation(t, x);
  if (data_->is_mirrored) {
    data_->field(-t, data_->reflected(x), rate);
    data_->reflect(rate, -1);
  } else {
    data_->field(t, x, rate);
  }
  if (detail::evaluation_count > detail::evaluation_limit)
    std::ranges::fill(rate, std::numeric_limits<double>::quiet_NaN());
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
  data_->has_asked_for_jacobian = true;
  Matrix<double> matrix(dimension(), dimension());
  data_->field.jacobian(data_->time(t), data_->reflected(x), matrix);
  for (std::size_t i = 0; i < dimension(); ++i) data_->reflect(matrix.row(i), -data_->sign(i));
  return matrix;
}

System::Vector System::dfdt(double t, std::span<const double> x) const {
  Vector slope(dimension());
  data_->field.time_derivative(data_->time(t), data_->reflected(x), slope);
  data_->reflect(slope);
  return slope;
}

double System::energy(double t, std::span<const double> x) const {
  data_->habits.asks_for_energy = true;
  return data_->energy_sign() * data_->field.energy(data_->time(t), data_->reflected(x));
}

System::Vector System::gradient(double t, std::span<const double> x) const {
  data_->habits.asks_for_energy = true;
  Vector slope(dimension());
  data_->field.gradient(data_->time(t), data_->reflected(x), slope);
  data_->reflect(slope, data_->energy_sign());
  return slope;
}

}  // namespace driftless
