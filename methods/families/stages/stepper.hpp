#pragma once

#include <driftless/methods/detail/formulas/formula_evaluator.hpp>
#include <driftless/methods/detail/implicit/adaptive_rule.hpp>
#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/memory/memory_stepper.hpp>
#include <driftless/methods/families/stages/family.hpp>
#include <driftless/methods/families/stages/stage_memory.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>

namespace driftless::detail {

/// The unknowns are first a block for each implicit vector, then their times and all other implicit
/// entries, and then a block for each constrained number.
template <class Real>
class StagesEquations final : public MemoryEquations<Real> {
 public:
  StagesEquations(const Stages& family, const Problem& problem)
      : stages_(family.equations),
        values_(stages_->formulas, problem, stages_->gradient),
        earlier_(stages_, problem),
        n_(problem.dimension()),
        tau_(stages_->tau()),
        rule_(stages_->exact_nodes(problem), 2, gauss_rule),
        slopes_(stages_->constrained.size()),
        residuals_(stages_->constrained.size()),
        weights_(residuals_),
        change_(n_) {
    this->memory.resize(earlier_.size());
    std::vector<Slot> others;
    for (const CompiledStages::Implicit& stage : stages_->implicit) {
      const bool is_vector =
          stages_->formulas.operations[stage.unknown].type == SchemeFormulas::Type::vector;
      for (std::size_t i = 0; i < values_[stage.unknown].entries().size(); ++i)
        (is_vector && i < n_ ? slots_ : others)
            .push_back({&values_[stage.unknown].entries()[i], &values_[stage.update].entries()[i]});
    }
    slots_.insert(slots_.end(), others.begin(), others.end());
    for (const CompiledStages::Constrained& scalar : stages_->constrained)
      guesses_.push_back(to_real<Real>(scalar.guess));
  }

  [[nodiscard]] std::size_t blocks() const override { return implicit_blocks() + guesses_.size(); }
  [[nodiscard]] bool is_direct() const override { return blocks() == 0; }
  [[nodiscard]] bool admits_prediction() const override { return guesses_.empty(); }

  void guess(std::span<Real> z) override {
    for (std::size_t i = 0; i < z.size(); ++i) {
      set_zero(z[i]);
      if (starts_aside_ == true && i < slots_.size()) z[i] = aside(i);
    }
  }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    apply_with(rule_.current(), z, image);
  }

  Adaptation adapt(std::span<const Real> z) override {
    return rule_.adapt(this->x_, z,
                       [&](const Rule& rule, auto at, auto image) { apply_with(rule, at, image); });
  }

  /// A constraint that hardly depends on its unknown turns any error of the stages into a wild
  /// value. So the stages are then solved for first, for each value that is tried.
  bool reformulate() override {
    if (is_nested_ || guesses_.empty() || slots_.empty() || !prepare()) return false;
    restart();
    return is_nested_ = converge();
  }

  StepResult finish(std::span<const Real> z, std::span<Real> increment) override {
    evaluate(rule_.current(), z);
    std::ranges::copy(this->increment(), increment.begin());
    // An equation such as that of relaxation is also met by staying at x, which is no step.
    const bool has_stayed =
        !guesses_.empty() && max_norm(increment) < std::sqrt(epsilon<Real>()) * first_move_;
    return {has_stayed ? StepStatus::no_convergence : StepStatus::ok};
  }

  void recall(const Real& t, std::span<const Real> x, const Real& h,
              std::span<Real> /*carried*/) override {
    earlier_.recall(t, x, h, this->memory);
  }
  void carry(std::span<Real> carried) override { earlier_.carry(values_, carried); }
  std::optional<History::Conserved> conserved() override { return earlier_.conserved(values_); }

 private:
  static constexpr Magnitude<Real> few_roundings = 16;
  /// An iteration that gains less than a bit in this many rounds is left to the solver.
  static constexpr std::size_t patience = 4;

  struct Rule {
    std::vector<Real> nodes, weights;
  };
  struct Slot {
    Real* unknown;
    const Real* update;
  };

  static Rule gauss_rule(std::size_t count) {
    const Quadrature& rule = gauss_quadrature(count, Precision::of<Real>().bits + 64);
    return {to_reals<Real>(rule.nodes), to_reals<Real>(rule.weights)};
  }

  [[nodiscard]] std::size_t implicit_blocks() const { return (slots_.size() + n_ - 1) / n_; }
  /// A number is held as the change of the state that it makes, beside the largest component. The
  /// solver then expects no more of it than its effect is worth, however short the step.
  [[nodiscard]] std::size_t place_of_scalar(std::size_t k) const {
    return (implicit_blocks() + k) * n_ + largest_;
  }
  Real& scalar(std::size_t k) { return values_[stages_->constrained[k].unknown](0, 0); }
  const Real& residual(std::size_t k) { return values_[stages_->constrained[k].residual](0, 0); }
  std::span<const Real> increment() {
    return std::span(values_[stages_->increment].entries()).first(n_);
  }

  void evaluate(const Rule& rule, std::span<const Real> z) {
    for (std::size_t i = 0; i < slots_.size(); ++i) *slots_[i].unknown = z[i];
    for (std::size_t k = 0; k < guesses_.size(); ++k)
      scalar(k) = guesses_[k] + z[place_of_scalar(k)] / weights_[k];
    if (is_nested_) converge();
    sweep(rule);
  }

  /// Iterates on the stages alone. False if that stops gaining short of rounding level.
  bool converge() {
    Magnitude<Real> checkpoint = std::numeric_limits<Magnitude<Real>>::infinity();
    for (std::size_t round = 1;; ++round) {
      const Magnitude<Real> change = take_round();
      if (change == 0) return true;
      if (round % patience != 0) continue;
      if (!(2 * change < checkpoint)) return change <= few_roundings * epsilon<Real>();
      checkpoint = change;
    }
  }

  void sweep(const Rule& rule) {
    for (const CompiledStages::Segment& segment : stages_->schedule) {
      if (segment.integrals.empty()) values_.run(segment.operations);
      for (std::size_t node = 0; tau_ && !segment.integrals.empty() && node < rule.nodes.size();
           ++node) {
        values_[*tau_](0, 0) = rule.nodes[node];
        values_.run(segment.operations);
        for (const std::size_t place : segment.integrals) {
          std::vector<Real>& sum = values_[place].entries();
          const std::vector<Real>& integrand =
              values_[stages_->formulas.operations[place].a].entries();
          for (std::size_t i = 0; i < sum.size(); ++i) {
            if (node == 0) set_zero(sum[i]);
            add_product(sum[i], rule.weights[node], integrand[i]);
          }
        }
      }
    }
  }

  void apply_with(const Rule& rule, std::span<const Real> z, std::span<Real> image) {
    evaluate(rule, z);
    for (std::size_t k = 0; k < guesses_.size(); ++k)
      residuals_[k] = is_met_ ? Real(scalar(k) - guesses_[k]) : residual(k);
    if (!is_met_) slopes_.solve(residuals_);
    for (std::size_t k = 0; k < guesses_.size(); ++k)
      residuals_[k] = z[place_of_scalar(k)] - weights_[k] * residuals_[k];
    for (std::size_t i = 0; i < image.size(); ++i)
      image[i] = i < slots_.size() ? *slots_[i].update : Real(0);
    for (std::size_t k = 0; k < guesses_.size(); ++k) image[place_of_scalar(k)] = residuals_[k];
  }

  /// Numbers from -1 to 1 in no pattern that a scheme could cancel.
  static double scattered(std::size_t i) {
    return (static_cast<double>(i * i * 7 % 23) - 10.5) / 12;
  }
  [[nodiscard]] Real aside(std::size_t i) const { return this->h_ * Real(scattered(i + 1)); }

  void restart() {
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      set_zero(*slots_[i].unknown);
      if (starts_aside_ == true) *slots_[i].unknown = aside(i);
    }
  }

  /// One round of fixed-point iteration. Returns the change, relative to the stages.
  Magnitude<Real> take_round() {
    sweep(rule_.current());
    Magnitude<Real> change = 0;
    Magnitude<Real> size = std::numeric_limits<Magnitude<Real>>::min();
    for (const Slot& slot : slots_) {
      change += magnitude(Real(*slot.update - *slot.unknown));
      size += magnitude(*slot.unknown = *slot.update);
    }
    return change / size;
  }

  /// Takes some rounds from the first guess, with the numbers as they are set.
  void estimate() {
    restart();
    for (std::size_t round = 0; round < rounds_; ++round) take_round();
    sweep(rule_.current());
  }

  /// Finds the rounds after which the constraints no longer show the error of the iteration. True
  /// if the stages have converged by then.
  bool choose_rounds() {
    constexpr int calm_rounds = 2;
    constexpr Magnitude<Real> calm_share = 0.125;
    const std::size_t fewest = stages_->implicit.size() + 3;
    restart();
    Magnitude<Real> checkpoint = std::numeric_limits<Magnitude<Real>>::infinity();
    int calm = 0;
    for (rounds_ = 1; rounds_ <= fewest || calm < calm_rounds; ++rounds_) {
      const Magnitude<Real> change = take_round();
      if (change <= few_roundings * epsilon<Real>()) {
        rounds_ += 2;
        return true;
      }
      ++calm;
      for (std::size_t k = 0; k < guesses_.size(); ++k) {
        if (rounds_ == 1 ||
            magnitude(Real(residual(k) - residuals_[k])) > calm_share * magnitude(residual(k)))
          calm = 0;
        residuals_[k] = residual(k);
      }
      if (rounds_ % patience != 0) continue;
      if (!(2 * change < checkpoint)) {
        rounds_ = fewest;
        break;
      }
      checkpoint = change;
    }
    return false;
  }

  /// Whether the rounding of the converged stages explains what the constraints miss.
  bool is_met_to_rounding() {
    constexpr Magnitude<Real> margin = 64;
    const Magnitude<Real> share = std::sqrt(epsilon<Real>());
    for (std::size_t k = 0; k < guesses_.size(); ++k) residuals_[k] = residual(k);
    for (std::size_t i = 0; i < slots_.size(); ++i)
      *slots_[i].unknown += *slots_[i].unknown * Real(scattered(i)) * static_cast<Real>(share);
    sweep(rule_.current());
    for (std::size_t k = 0; k < guesses_.size(); ++k) {
      if (magnitude(residuals_[k]) > margin * share * magnitude(Real(residual(k) - residuals_[k])))
        return false;
    }
    return true;
  }

  /// The constraints enter the iteration through their slopes at the first guess, which are taken
  /// by central differences. Those of relaxation are of size h^2.
  StepResult prepare() override {
    is_nested_ = false;
    earlier_.begin(this->t_, this->x_, this->h_, this->memory, values_);
    if (!values_.begin(this->t_, this->x_, this->h_)) return {StepStatus::singular};
    for (std::size_t k = 0; k < guesses_.size(); ++k) scalar(k) = guesses_[k];
    if (!starts_aside_) {
      // Gonzalez's gradient, for one, is 0/0 at y = x.
      restart();
      starts_aside_ = !slots_.empty() && !std::isfinite(take_round());
    }
    if (guesses_.empty()) return {};
    largest_ = 0;
    for (std::size_t i = 0; i < n_; ++i)
      largest_ = magnitude(this->x_[i]) > magnitude(this->x_[largest_]) ? i : largest_;
    const bool has_converged = !slots_.empty() && choose_rounds();
    estimate();
    first_move_ = max_norm(increment());
    is_met_ = true;
    for (std::size_t k = 0; k < guesses_.size(); ++k) is_met_ = is_met_ && is_zero(residual(k));
    // Where every value meets a constraint, as that of EQUIP on a quadratic H, the guess stays.
    if (has_converged && is_met_to_rounding()) {
      is_met_ = true;
      std::ranges::fill(weights_, Real(1));
      return {};
    }
    for (std::size_t k = 0; k < guesses_.size(); ++k) take_slopes(k);
    // At an equilibrium, any value meets the constraints.
    if (slopes_.factor())
      is_met_ = false;
    else if (!is_met_)
      return {StepStatus::singular};
    return {};
  }

  void take_slopes(std::size_t k) {
    const auto offset = static_cast<Real>(std::sqrt(std::sqrt(epsilon<Real>())) *
                                          std::max<Magnitude<Real>>(magnitude(guesses_[k]), 1));
    scalar(k) = guesses_[k] + offset;
    estimate();
    std::ranges::copy(increment(), change_.begin());
    for (std::size_t j = 0; j < guesses_.size(); ++j) residuals_[j] = residual(j);
    scalar(k) = guesses_[k] - offset;
    estimate();
    scalar(k) = guesses_[k];
    for (std::size_t j = 0; j < guesses_.size(); ++j)
      slopes_.matrix()(j, k) = (residuals_[j] - residual(j)) / (offset + offset);
    for (std::size_t i = 0; i < n_; ++i) change_[i] -= increment()[i];
    weights_[k] = max_norm(change_) > 0
                      ? Real(static_cast<Real>(max_norm(change_)) / (offset + offset))
                      : Real(1);
  }

  std::shared_ptr<const CompiledStages> stages_;
  FormulaEvaluator<Real> values_;
  StageMemory<Real> earlier_;
  std::size_t n_;
  std::optional<std::size_t> tau_;
  AdaptiveRule<Real, Rule> rule_;
  std::vector<Slot> slots_;
  Lu<Real> slopes_;
  std::vector<Real> guesses_, residuals_, weights_, change_;
  std::size_t largest_ = 0;
  Magnitude<Real> first_move_ = 0;
  std::size_t rounds_ = 0;
  bool is_met_ = true;
  bool is_nested_ = false;
  /// The iteration starts beside x, and not at it. The first step decides.
  std::optional<bool> starts_aside_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Stages& family, const Method& method,
                                                 const Problem& problem) {
  auto equations = std::make_unique<StagesEquations<Real>>(family, problem);
  // Double cannot resolve the constraints at the short steps that wide scalars take.
  const bool solves_in_double = !equations->is_direct() && family.equations->constrained.empty();
  if (family.memory.has_memory() || family.memory.has_conserved_on)
    return memory_stepper<Real>(std::move(equations), family.memory, method, problem,
                                solves_in_double);
  if (!solves_in_double)
    return std::make_unique<ImplicitStepper<Real>>(std::move(equations), nullptr, problem);
  return implicit_stepper<Real>(std::move(equations), method, problem);
}

}  // namespace driftless::detail
