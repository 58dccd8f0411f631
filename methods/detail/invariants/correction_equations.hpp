#pragma once

#include <memory>
#include <numeric>

#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>
#include <driftless/methods/detail/invariants/largest_minor.hpp>
#include <driftless/methods/detail/invariants/normalising.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {

/// The multiplier method and projection are one correction of an increment g,
///     x' - x = g - D^T (L D^T)^-1 (L g + c h),
/// where the divided differences (L, c) give the change of the invariants as L (x' - x) + c h.
/// D is L (minimal norm), some unit vectors (Wan, Bihlo and Nave's (17)) or the gradients at x + g.
template <class Real>
class CorrectionEquations final : public StepEquations<Real> {
 public:
  /// What D is.
  enum class Direction : std::uint8_t { differences, pivots, gradients };

  /// `tape` gives (L, c) for `m` invariants. Without `of`, g is h times the field at the midpoint.
  CorrectionEquations(Direction direction, const std::optional<Method>& of, TapePointer tape,
                      std::size_t m, const Problem& problem)
      : direction_(direction),
        inner_(of ? make_stepper<Real>(*of, problem) : nullptr),
        field_(field_tape(problem)),
        tape_(std::move(tape)),
        g_(problem.dimension()),
        y_(g_),
        multipliers_(m),
        solution_(m),
        differences_(m, g_.size() + 1),
        directions_(differences_),
        system_(m, m),
        rough_(m, g_.size()),
        columns_(m) {}

  void guess(std::span<Real> z) override { std::ranges::copy(g_, z.begin()); }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    if (!inner_) midpoint_increment(z);
    this->add_to_state(z, y_);
    differences_between(this->t_, this->x_, end_, y_, differences_);
    const Matrix<Real>& d = direction_ == Direction::differences ? differences_ : directions_;
    for (std::size_t k = 0; k < system_.rows(); ++k) {
      multipliers_[k] = change(k, g_);
      for (std::size_t l = 0; l < system_.rows(); ++l) {
        system_(k, l) = dot(state_part(differences_, k), state_part(d, l));
      }
    }
    solve_independent_part();
    std::ranges::copy(g_, image.begin());
    for (std::size_t l = 0; l < system_.rows(); ++l) {
      for (std::size_t i = 0; i < image.size(); ++i) add_product(image[i], solution_[l], d(l, i));
    }
  }

  StepResult finish(std::span<const Real> z, std::span<Real> increment) override {
    // An invariant that was passed over as dependent must have been kept by the others.
    for (std::size_t k = 0; rank_ < system_.rows() && k < system_.rows(); ++k) {
      const auto error = magnitude(change(k, z));
      if (error > 256 * epsilon<Real>() * (max_norm(this->x_) + max_norm(z))) {
        return {StepStatus::singular, static_cast<double>(error)};
      }
    }
    return StepEquations<Real>::finish(z, increment);
  }

 private:
  StepResult prepare() override {
    end_ = this->t_ + this->h_;
    if (!inner_) {
      for (Real& entry : y_) set_zero(entry);
      midpoint_increment(y_);
    } else if (const StepResult result = inner_->step(this->t_, this->x_, this->h_, g_); !result) {
      return result;
    }
    if (direction_ == Direction::gradients) {
      this->add_to_state(g_, y_);
      differences_between(end_, y_, end_, y_, directions_);
    } else if (direction_ == Direction::pivots) {
      choose_pivots();
    }
    return {};
  }

  void midpoint_increment(std::span<const Real> z) {
    for (std::size_t i = 0; i < z.size(); ++i) field_.input(i) = this->x_[i] + z[i] / 2;
    field_.input(z.size()) = this->t_ + this->h_ / 2;
    field_.evaluate(g_);
    for (Real& entry : g_) set_product(entry, entry, this->h_);
  }

  /// Once per step, by the largest minor: any fixed choice degenerates somewhere on the orbit.
  void choose_pivots() {
    differences_between(this->t_, this->x_, this->t_, this->x_, differences_);
    for (std::size_t k = 0; k < rough_.rows(); ++k) {
      for (std::size_t i = 0; i < g_.size(); ++i) rough_(k, i) = roughly(differences_(k, i));
    }
    choose_largest_minor(rough_, columns_);
    for (Real& entry : directions_.entries()) set_zero(entry);
    for (std::size_t k = 0; k < rough_.rows(); ++k) directions_(k, columns_[k]) = 1;
  }

  /// Rows are scaled to size 1, so that dependence is judged by angle alone.
  void differences_between(const Real& t, std::span<const Real> x, const Real& end,
                           std::span<const Real> y, Matrix<Real>& result) {
    tape_.set(x);
    tape_.input(x.size()) = t;
    tape_.set(y, x.size() + 1);
    tape_.input(2 * x.size() + 1) = end;
    tape_.evaluate(result);
    for (std::size_t k = 0; k < result.rows(); ++k) {
      const Real factor = normalising_factor(state_part(result, k));
      for (Real& entry : result.row(k)) set_product(entry, entry, factor);
    }
  }

  [[nodiscard]] std::span<const Real> state_part(const Matrix<Real>& matrix, std::size_t k) const {
    return matrix.row(k).first(g_.size());
  }

  [[nodiscard]] Real change(std::size_t k, std::span<const Real> dx) const {
    Real sum = dot(state_part(differences_, k), dx);
    add_product(sum, differences_(k, g_.size()), this->h_);
    return sum;
  }

  /// system_ solution_ = -multipliers_ by Gauss-Jordan elimination with complete pivoting. It stops
  /// where the rest is rounding error: at a critical point, or for dependent invariants.
  void solve_independent_part() {
    const std::size_t m = system_.rows();
    for (Real& entry : solution_) set_zero(entry);
    for (rank_ = 0; rank_ < m; ++rank_) {
      const auto rest = std::span(system_.entries()).subspan(rank_ * m);
      const auto pivot = std::ranges::max_element(rest, {}, magnitude<Real>);
      if (magnitude(*pivot) <= 64 * epsilon<Real>()) break;
      const auto place = static_cast<std::size_t>(pivot - rest.begin());
      const std::size_t column = columns_[rank_] = place % m;
      for (std::size_t l = 0; l < m; ++l)
        std::swap(system_(rank_, l), system_(rank_ + place / m, l));
      std::swap(multipliers_[rank_], multipliers_[rank_ + place / m]);
      for (std::size_t k = 0; k < m; ++k) {
        if (k == rank_) continue;
        const Real factor = -system_(k, column) / system_(rank_, column);
        for (std::size_t l = 0; l < m; ++l) add_product(system_(k, l), factor, system_(rank_, l));
        add_product(multipliers_[k], factor, multipliers_[rank_]);
        set_zero(system_(k, column));
      }
    }
    for (std::size_t k = 0; k < rank_; ++k) {
      solution_[columns_[k]] = -multipliers_[k] / system_(k, columns_[k]);
    }
  }

  Direction direction_;
  std::unique_ptr<AnyStepper<Real>> inner_;
  Evaluator<Real> field_, tape_;
  std::vector<Real> g_, y_, multipliers_, solution_;
  Matrix<Real> differences_, directions_, system_;
  Matrix<long double> rough_;
  std::vector<std::size_t> columns_;
  std::size_t rank_ = 0;
  Real end_{};
};

}  // namespace driftless::detail
