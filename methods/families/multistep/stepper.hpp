#pragma once

#include <driftless/methods/detail/memory/memory_stepper.hpp>
#include <driftless/methods/families/multistep/family.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// The part of an increment that the past determines. Its memory is that of MemoryEquations: the
/// earlier increments, and then the earlier slopes.
template <class Real>
class PastTerms {
 public:
  PastTerms(const Multistep& method, const Problem& problem)
      : PastTerms(IncrementForm(method), method.memory.states - 1, problem) {}

  [[nodiscard]] std::size_t memory_size() const { return past_size_ + earlier_slopes() * n_; }
  [[nodiscard]] std::size_t operations() const {
    return field_.tape().code.size() + 3 * n_ * (of_increments_.size() + of_slopes_.size());
  }

  void recall(const Real& t, std::span<const Real> x, const Real& h, std::span<Real> memory) {
    field_.set(x);
    for (std::size_t j = 0; j < earlier_slopes(); ++j) {
      for (std::size_t i = 0; i < n_; ++i)
        set_difference(field_.input(i), field_.input(i), memory[j * n_ + i]);
      field_.input(n_) = t - h * Real(static_cast<double>(j + 1));
      field_.evaluate(memory.subspan(past_size_ + j * n_, n_));
    }
  }

  /// It evaluates the field at x, if that has a weight.
  void sum(const Real& t, std::span<const Real> x, const Real& h, std::span<const Real> memory,
           std::span<Real> result) {
    if (!of_slopes_.empty()) {
      field_.set(x);
      field_.input(n_) = t;
      field_.evaluate(std::span(slope_));
    }
    for (std::size_t i = 0; i < n_; ++i) {
      // The slope at x comes last, since the processor has to wait for it.
      Real terms;
      set_zero(terms);
      for (std::size_t j = earlier_slopes(); j-- > 0;)
        add_product(terms, of_slopes_[j + 1], memory[past_size_ + j * n_ + i]);
      set_product(terms, terms, h);
      for (std::size_t j = 0; j < of_increments_.size(); ++j)
        add_product(terms, of_increments_[j], memory[j * n_ + i]);
      if (has_x_) add_product(terms, of_x_, x[i]);
      if (!of_slopes_.empty()) add_product(terms, Real(of_slopes_[0] * h), slope_[i]);
      result[i] = terms;
    }
  }

  /// Puts the slope of the last sum() in front of the earlier ones.
  void carry(std::span<Real> slopes) const { push(slope_, slopes); }

  /// The same for the increment too, as far as that has a weight.
  void remember(std::span<const Real> increment, std::span<Real> memory) const {
    push(increment, memory.first(of_increments_.size() * n_));
    carry(memory.subspan(past_size_));
  }

 private:
  PastTerms(const IncrementForm& form, std::size_t depth, const Problem& problem)
      : n_(problem.dimension()),
        past_size_(depth * n_),
        has_x_(!form.of_x.is_zero()),
        of_x_(to_real<Real>(form.of_x)),
        of_increments_(to_reals<Real>(form.of_increments)),
        of_slopes_(to_reals<Real>(form.of_slopes)),
        field_(field_tape(problem)),
        slope_(n_) {}

  [[nodiscard]] std::size_t earlier_slopes() const {
    return std::max<std::size_t>(of_slopes_.size(), 1) - 1;
  }

  static void push(std::span<const Real> latest, std::span<Real> earlier) {
    if (earlier.empty()) return;
    std::copy_backward(earlier.begin(), earlier.end() - std::ssize(latest), earlier.end());
    std::ranges::copy(latest, earlier.begin());
  }

  std::size_t n_, past_size_;
  bool has_x_;
  Real of_x_;
  std::vector<Real> of_increments_, of_slopes_;
  Evaluator<Real> field_;
  std::vector<Real> slope_;
};

template <class Real>
class ExplicitMultistep {
 public:
  ExplicitMultistep(const Multistep& method, const Problem& problem)
      : method_(method),
        problem_(problem),
        terms_(method, problem),
        memory_(terms_.memory_size()),
        operations_(terms_.operations()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) {
    if constexpr (std::same_as<Real, double>) {
      if (code_.is_ready(operations_, [this](Recording& recording) { record(recording); })) {
        ++evaluation_count;
        code_(&t, x.data(), &h, increment.data(), memory_.data());
        return {};
      }
    }
    terms_.sum(t, x, h, memory_, increment);
    terms_.remember(increment, memory_);
    return {};
  }

  void take_past(const Real& t, std::span<const Real> x, const Real& h, std::span<const Real> past,
                 const Real& /*displacement*/) {
    std::ranges::copy(past, memory_.begin());
    terms_.recall(t, x, h, memory_);
  }

  static std::optional<History::Conserved> conserved() { return std::nullopt; }

 private:
  void record(Recording& recording) const {
    PastTerms<Traced> terms(method_, problem_);
    std::vector<Traced> increment(problem_.dimension());
    std::vector<Traced> memory = recording.read(4, memory_.size());
    terms.sum(recording.read(0, 1)[0], recording.read(1, increment.size()), recording.read(2, 1)[0],
              memory, increment);
    terms.remember(increment, memory);
    recording.write(3, increment);
    recording.write(4, memory);
  }

  Multistep method_;
  Problem problem_;
  PastTerms<Real> terms_;
  std::vector<Real> memory_;
  std::size_t operations_;
  MachineCode code_;
};

/// z = (the terms of the past) + h beta f(t + h, x + z), for the increment z.
template <class Real>
class MultistepEquations final : public MemoryEquations<Real> {
 public:
  MultistepEquations(const Multistep& method, const Problem& problem)
      : terms_(method, problem),
        weight_(to_real<Real>(IncrementForm(method).of_new_slope)),
        field_(field_tape(problem)),
        known_(problem.dimension()) {
    this->memory.resize(terms_.memory_size());
  }

  [[nodiscard]] bool admits_prediction() const override { return true; }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    for (std::size_t i = 0; i < z.size(); ++i) set_sum(field_.input(i), this->x_[i], z[i]);
    field_.evaluate(image);
    for (std::size_t i = 0; i < z.size(); ++i) {
      set_product(image[i], image[i], scaled_weight_);
      set_sum(image[i], image[i], known_[i]);
    }
  }

  void recall(const Real& t, std::span<const Real> x, const Real& h,
              std::span<Real> /*carried*/) override {
    terms_.recall(t, x, h, this->memory);
  }
  void carry(std::span<Real> carried) override { terms_.carry(carried); }

 private:
  StepResult prepare() override {
    terms_.sum(this->t_, this->x_, this->h_, this->memory, known_);
    set_product(scaled_weight_, weight_, this->h_);
    set_sum(field_.input(known_.size()), this->t_, this->h_);
    return {};
  }

  PastTerms<Real> terms_;
  Real weight_;
  Real scaled_weight_{};
  Evaluator<Real> field_;
  std::vector<Real> known_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Multistep& family, const Method& method,
                                                 const Problem& problem) {
  if (family.beta.back().is_zero()) {
    return std::make_unique<MemoryStepper<Real, ExplicitMultistep<Real>>>(
        ExplicitMultistep<Real>(family, problem), family.memory, problem);
  }
  return memory_stepper<Real>(std::make_unique<MultistepEquations<Real>>(family, problem),
                              family.memory, method, problem);
}

}  // namespace driftless::detail
