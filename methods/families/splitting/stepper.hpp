#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/parts/part_evaluator.hpp>
#include <driftless/methods/families/splitting/family.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless::detail {

/// The drifts and kicks of one step. Part 0 is the drift, which reads the second half of the state.
template <class Real>
class Substeps {
 public:
  Substeps(const Splitting& splitting, const Problem& problem)
      : parts(half_tape(problem, 0), half_tape(problem, 1)),
        slope(problem.dimension() / 2),
        autonomous_(problem.is_autonomous()) {
    // Drifts that do not add up to the step are centred in it, so that a palindrome stays
    // symmetric.
    Constant elapsed = fraction(1, 2);
    for (const Constant& drift : splitting.a) elapsed = elapsed - drift / 2;
    for (const auto& [is_kick, weight] : splitting.substeps()) {
      substeps_.push_back({is_kick ? 1U : 0U, to_real<Real>(weight), to_real<Real>(elapsed)});
      if (!is_kick) elapsed = elapsed + weight;
    }
  }

  [[nodiscard]] std::size_t size() const { return substeps_.size(); }
  [[nodiscard]] std::size_t first_part() const { return substeps_.front().part; }

  /// With `has_slope`, the first slope is the one that the last step left.
  void take(const Real& t, std::span<const Real> x, const Real& h, std::span<Real> increment,
            bool has_slope) {
    const std::size_t half = slope.size();
    for (Real& entry : increment) set_zero(entry);
    for (const Substep& substep : substeps_) {
      if (!has_slope) evaluate(substep, t, x, h, increment);
      has_slope = false;
      Real length;
      set_product(length, substep.weight, h);
      for (std::size_t i = 0; i < half; ++i)
        add_product(increment[substep.part * half + i], length, slope[i]);
    }
  }

  /// Whether the last substep of the step before has already found the first slope of this one.
  bool is_same_as_last(const Real& t, std::span<const Real> x, const Real& h) {
    if (substeps_.size() % 2 == 0) return false;
    const Substep& first = substeps_.front();
    if (first.part == 1 && !autonomous_ &&
        !parts.was_at(first.part, x.size(), t + first.elapsed * h, magnitude(t) + magnitude(h)))
      return false;
    const std::size_t read = first_read_by(first);
    for (std::size_t i = read; i < read + slope.size(); ++i) {
      if (!parts.was_at(first.part, i, x[i], magnitude(x[i]))) return false;
    }
    return true;
  }

  /// What a step leaves for the next.
  PartEvaluator<Real> parts;
  std::vector<Real> slope;

 private:
  struct Substep {
    std::size_t part;
    Real weight;
    /// The fraction of the step that the drifts before it have taken.
    Real elapsed;
  };

  [[nodiscard]] std::size_t first_read_by(const Substep& substep) const {
    return (1 - substep.part) * slope.size();
  }

  void evaluate(const Substep& substep, const Real& t, std::span<const Real> x, const Real& h,
                std::span<const Real> increment) {
    const std::size_t read = first_read_by(substep);
    for (std::size_t i = read; i < read + slope.size(); ++i)
      set_sum(parts.input(substep.part, i), x[i], increment[i]);
    if (!autonomous_) parts.input(substep.part, x.size()) = t + substep.elapsed * h;
    parts.evaluate(substep.part, slope);
  }

  bool autonomous_;
  std::vector<Substep> substeps_;
};

template <class Real>
class SplittingStepper final : public AnyStepper<Real> {
 public:
  SplittingStepper(const Splitting& splitting, const Problem& problem)
      : splitting_(splitting),
        problem_(problem),
        substeps_(splitting, problem),
        operations_(substeps_.size() *
                    (substeps_.parts.operations(0) + substeps_.parts.operations(1) +
                     4 * problem.dimension()) /
                    2) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    const bool has_slope = substeps_.is_same_as_last(t, x, h);
    if constexpr (std::same_as<Real, double>) {
      MachineCode& code = has_slope ? with_slope_ : without_slope_;
      if (substeps_.size() > 1 &&
          code.is_ready(operations_, [&](Recording& recording) { record(recording, has_slope); })) {
        substeps_.parts.count(substeps_.size() - (has_slope ? 1 : 0));
        code(&t, x.data(), &h, increment.data(), substeps_.slope.data(),
             &substeps_.parts.input(substeps_.first_part(), 0));
        return {};
      }
    }
    substeps_.take(t, x, h, increment, has_slope);
    return {};
  }

 private:
  void record(Recording& recording, bool has_slope) const {
    Substeps<Traced> traced(splitting_, problem_);
    const std::size_t n = problem_.dimension();
    std::vector<Traced> increment(n);
    traced.slope = recording.read(4, n / 2);
    traced.take(recording.read(0, 1)[0], recording.read(1, n), recording.read(2, 1)[0], increment,
                has_slope);
    recording.write(3, increment);
    recording.write(4, traced.slope);
    std::vector<Traced> last_point(n + 1);
    for (std::size_t i = 0; i <= n; ++i) last_point[i] = traced.parts.input(traced.first_part(), i);
    recording.write(5, last_point);
  }

  Splitting splitting_;
  Problem problem_;
  Substeps<Real> substeps_;
  std::size_t operations_;
  MachineCode with_slope_, without_slope_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Splitting& family, const Method& /*method*/,
                                                 const Problem& problem) {
  return std::make_unique<SplittingStepper<Real>>(family, problem);
}

}  // namespace driftless::detail
