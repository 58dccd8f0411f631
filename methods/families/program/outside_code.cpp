#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/families/program/outside_code.hpp>
#include <driftless/methods/families/program/stepper.hpp>
#include <driftless/problems/detail/probes.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/field.hpp>

namespace driftless {
namespace detail {

struct SystemData {
  explicit SystemData(const Problem& problem) : field(problem), dimension(problem.dimension()) {}

  Field<double> field;
  std::size_t dimension;
  Code::Habits habits;
};

namespace {

System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h) {
  System::Vector y = code.step(System(data), t, x, h);
  if (y.size() == x.size()) return y;
  throw ProgramFailure(
      fmt::format("the code returned {} numbers for a state of {}", y.size(), x.size()));
}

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

/// Steps from one point, to find where the work of the code changes with h.
class JumpSearch {
 public:
  JumpSearch(const OutsideCode& code, SystemData& data, System::Vector x)
      : code_(code), data_(data), x_(std::move(x)) {}

  /// Measurements take steps up to 1/2. Only code that shows no change there is given longer ones,
  /// since an iteration may lose its root at those.
  void run() {
    constexpr double measured = Code::usual_longest_step;
    constexpr double longest = 4;
    constexpr std::size_t most_changes = 3;
    std::vector<std::pair<Trial, Trial>> changes;
    for (Trial last = at(0x1p-12); last.h < (changes.empty() ? longest : measured);) {
      const Trial next = at(last.h * (last.h < measured / 8 ? 8 : 2));
      if (next.y.empty()) break;
      if (!last.y.empty() && next.work != last.work) changes.emplace_back(last, next);
      last = next;
    }
    data_.habits.iterates = !changes.empty();
    data_.habits.levels_off = !changes.empty() && changes.back().second.h < measured;
    for (const auto& [low, high] : std::span(changes).last(std::min(changes.size(), most_changes)))
      data_.habits.largest_jump = std::max(data_.habits.largest_jump, jump_between(low, high));
  }

 private:
  struct Trial {
    double h;
    /// Empty if the step fails.
    System::Vector y = {};
    std::uint64_t work = 0;
  };

  Trial at(double h) {
    const std::uint64_t before = evaluation_count;
    try {
      System::Vector y = take_step(code_, data_, 0, x_, h);
      return std::isfinite(max_norm(y)) ? Trial{h, std::move(y), evaluation_count - before}
                                        : Trial{h};
    } catch (const StepFailed&) {
      return {h};
    }
  }

  double jump_between(Trial low, Trial high) {
    while (high.h - low.h > 4 * std::numeric_limits<double>::epsilon()) {
      Trial middle = at((low.h + high.h) / 2);
      if (middle.y.empty()) return 0;
      (middle.work == low.work ? low : high) = std::move(middle);
    }
    for (std::size_t i = 0; i < x_.size(); ++i) high.y[i] -= low.y[i];
    return max_norm(high.y);
  }

  const OutsideCode& code_;
  SystemData& data_;
  System::Vector x_;
};

const Problem& trial_problem(const CodeNeeds& needs) {
  if (needs.unit_mass) return unit_mass_probes().front();
  if (needs.problem_class == ProblemClass::general) return generic_probes().front();
  return separable_probes().at(needs.problem_class == ProblemClass::separable ? 0 : 1);
}

}  // namespace

void CodeNeeds::require_of(const Problem& problem) const {
  const ProblemData& data = problem.data();
  require_class(problem, problem_class);
  require(!canonical || data.canonical, "a canonical Hamiltonian problem");
  require(!autonomous || data.autonomous, "an autonomous field");
  const std::size_t half = data.dimension() / 2;
  for (std::size_t i = 0; unit_mass && i < half; ++i) {
    const Node rate = data.graph[data.field[i]];
    require(rate.op == Op::variable && rate.a == half + i,
            fmt::format("unit masses, but d{}/dt is not {}", data.variables[i],
                        data.variables[half + i]));
  }
}

Code::Habits OutsideCode::habits() const {
  // The field of a probe is of size 1, so no scheme moves the state this many times h.
  constexpr double farthest = 100;
  const std::scoped_lock lock(mutex_);
  if (habits_) return *habits_;
  const Problem& problem = trial_problem(needs);
  SystemData data(problem);
  const System::Vector x = to_reals<double>(problem.start());
  std::optional<std::string> refusal;
  bool has_stepped = false;
  for (const double h : {0x1p-4, 0x1p-8, 0x1p-14}) {
    try {
      const System::Vector y = take_step(*this, data, 0, x, h);
      if (!std::ranges::all_of(y, [](double value) { return std::isfinite(value); }))
        throw StepFailed("the new state is not finite");
      for (std::size_t i = 0; i < x.size(); ++i) {
        if (std::abs(y[i] - x[i]) <= farthest * h) continue;
        throw ProgramFailure(
            fmt::format("a step of h = {:.3g} on {} took x{} from {:.6g} to {:.6g}; the answer "
                        "must be the new state, and not its change",
                        h, problem.name(), i + 1, x[i], y[i]));
      }
      has_stepped = true;
    } catch (const StepFailed& failure) {
      refusal = failure.what();
    }
  }
  if (!has_stepped)
    throw ProgramFailure(fmt::format("every step on {} fails, however short: {}", problem.name(),
                                     refusal.value_or("")));
  JumpSearch(*this, data, x).run();
  return habits_.emplace(data.habits);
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
