#pragma once

#include <vector>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/families/runge_kutta/family.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

template <class Real>
class ExplicitRungeKutta final : public AnyStepper<Real> {
 public:
  ExplicitRungeKutta(const Tableau& tableau, const Problem& problem)
      : tableau_(tableau),
        problem_(problem),
        field_(field_tape(problem)),
        autonomous_(problem.is_autonomous()),
        c_(to_reals<Real>(tableau.c)),
        rows_(c_.size() + 1),
        slopes_(c_.size(), problem.dimension()) {
    // A stage that only other weights use, such as the last of Dormand and Prince, is not
    // evaluated.
    std::vector<bool> is_used(rows_.size());
    is_used.back() = true;
    for (std::size_t i = rows_.size(); i-- > 0;) {
      if (!is_used[i]) continue;
      if (i < c_.size()) stages_.insert(stages_.begin(), i);
      for (std::size_t j = 0; j < i; ++j) {
        const Constant& a = i < c_.size() ? tableau.a(i, j) : tableau.b[j];
        if (a.is_zero()) continue;
        rows_[i].push_back({slopes_.row(j).data(), to_real<Real>(a), Real(0)});
        is_used[j] = true;
        operations_ += 2 * problem.dimension();
      }
    }
    operations_ += stages_.size() * field_.tape().code.size();
  }

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if constexpr (std::same_as<Real, double>) {
      if (code_.is_ready(operations_, [this](Recording& recording) { record(recording); })) {
        evaluation_count += stages_.size();
        code_(&t, x.data(), &h, increment.data());
        return {};
      }
    }
    if (h != h_) scale_by(h);
    const std::size_t n = x.size();
    for (const std::size_t stage : stages_) {
      const std::vector<Term>& row = rows_[stage];
      if (row.empty()) field_.set(x);
      for (std::size_t i = 0; !row.empty() && i < n; ++i) {
        Real sum;
        combine(sum, row, i);
        set_sum(field_.input(i), sum, x[i]);
      }
      if (!autonomous_) field_.input(n) = t + c_[stage] * h;
      field_.evaluate(slopes_.row(stage));
    }
    for (std::size_t i = 0; i < n; ++i) combine(increment[i], rows_.back(), i);
    return {};
  }

 private:
  struct Term {
    const Real* slope;
    Real coefficient;
    Real scaled;
  };

  void record(Recording& recording) const {
    std::vector<Traced> increment(problem_.dimension());
    static_cast<void>(ExplicitRungeKutta<Traced>(tableau_, problem_)
                          .step(recording.read(0, 1)[0], recording.read(1, increment.size()),
                                recording.read(2, 1)[0], increment));
    recording.write(3, increment);
  }

  void scale_by(const Real& h) {
    h_ = h;
    for (std::vector<Term>& row : rows_) {
      for (Term& term : row) set_product(term.scaled, term.coefficient, h);
    }
  }

  static void combine(Real& sum, const std::vector<Term>& row, std::size_t i) {
    if (row.empty()) return set_zero(sum);
    set_product(sum, row[0].scaled, row[0].slope[i]);
    for (std::size_t j = 1; j < row.size(); ++j) add_product(sum, row[j].scaled, row[j].slope[i]);
  }

  Tableau tableau_;
  Problem problem_;
  Evaluator<Real> field_;
  bool autonomous_;
  std::vector<Real> c_;
  /// The entries of A that are not zero, then those of b.
  std::vector<std::vector<Term>> rows_;
  /// The stages that the result depends on.
  std::vector<std::size_t> stages_;
  Matrix<Real> slopes_;
  Real h_{0};
  std::size_t operations_ = 0;
  MachineCode code_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const RungeKutta& family, const Method& method,
                                                 const Problem& problem) {
  if (family.tableau.is_explicit())
    return std::make_unique<ExplicitRungeKutta<Real>>(family.tableau, problem);
  return implicit_stepper<Real>(
      std::make_unique<StageEquations<Real>>(family.tableau, problem, family.solver), method,
      problem);
}

}  // namespace driftless::detail
