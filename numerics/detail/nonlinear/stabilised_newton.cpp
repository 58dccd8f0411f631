#include <algorithm>
#include <cmath>

#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/detail/nonlinear/constrained_minimum.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {
namespace {

/// The weight of the constraints with which Newton's method starts.
constexpr long double first_penalty = 1e6L;

BigFloat sum_of_products(const std::vector<BigFloat>& a, const std::vector<BigFloat>& b) {
  BigFloat sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

/// Wright's stabilised SQP (Comput. Optim. Appl. 11, 1998). Its Newton matrix is that of an
/// augmented Lagrangian whose penalty grows as the steps shrink, which keeps it quadratic where the
/// constraints depend on each other.
class StabilisedNewton {
 public:
  StabilisedNewton(const ConstrainedProblem& problem, const std::vector<double>& start, int digits)
      : problem_(problem), bits_(5 * bits_for_digits(digits)), x_(widened(start, bits_)) {}

  /// The length of the step; empty if there is none.
  std::optional<long double> step() {
    const std::optional<ErrorsAndResiduals> here = problem_(x_, bits_);
    if (!here) return std::nullopt;
    const std::vector<BigFloat>& r = here->residuals;
    multipliers_.resize(r.size());
    // Residuals that no move removes, such as those of other rounded numbers, must not count for
    // ever more.
    const BigFloat penalty = BigFloat::exactly(
        first_penalty / std::min(1.0L, std::max(1e3L * last_step_, 1e3L * std::sqrt(largest(r)))),
        bits_);
    if (!differentiate(*here)) return std::nullopt;

    const std::size_t n = x_.size();
    std::vector<BigFloat> move(n);
    Lu<BigFloat> lu(n);
    for (std::size_t j = 0; j < n; ++j) {
      move[j] = -gradient_[j] - penalty * sum_of_products(jacobian_[j], r);
      for (std::size_t k = 0; k < n; ++k)
        lu.matrix()(j, k) = hessian_(j, k) + penalty * sum_of_products(jacobian_[j], jacobian_[k]);
      // This keeps an unknown in place that changes nothing.
      lu.matrix()(j, j) += BigFloat::exactly(1e-6L * last_step_);
    }
    if (!lu.factor()) return std::nullopt;
    lu.solve(move);
    for (std::size_t i = 0; i < r.size(); ++i) {
      BigFloat predicted = r[i];
      for (std::size_t j = 0; j < n; ++j) predicted += jacobian_[j][i] * move[j];
      multipliers_[i] += penalty * predicted;
    }
    for (std::size_t j = 0; j < n; ++j) x_[j] += move[j];
    last_step_ = largest(move);
    return last_step_;
  }

  [[nodiscard]] const std::vector<BigFloat>& x() const { return x_; }

 private:
  [[nodiscard]] BigFloat lagrangian(const ErrorsAndResiduals& v) const {
    return ldexp(sum_of_products(v.errors, v.errors), -1) +
           sum_of_products(multipliers_, v.residuals);
  }

  /// By differences, for which there are bits to spare.
  bool differentiate(const ErrorsAndResiduals& here) {
    const std::size_t n = x_.size();
    const long log_step = -bits_ / 3;
    const auto at = [&](std::size_t j, std::size_t k, int sign) {
      std::vector<BigFloat> moved = x_;
      for (const std::size_t each : {j, k}) {
        if (each < n) moved[each] += ldexp(BigFloat(sign, bits_), log_step);
      }
      std::optional<ErrorsAndResiduals> v = problem_(moved, bits_);
      return v && v->residuals.size() == here.residuals.size() ? v : std::nullopt;
    };
    const BigFloat own = lagrangian(here);
    std::vector<BigFloat> ahead(n);
    gradient_.assign(n, {});
    jacobian_.assign(n, {});
    hessian_ = {n, n};
    for (std::size_t j = 0; j < n; ++j) {
      const auto forward = at(j, n, 1);
      const auto backward = at(j, n, -1);
      if (!forward || !backward) return false;
      ahead[j] = lagrangian(*forward);
      gradient_[j] = ldexp(ahead[j] - lagrangian(*backward), -log_step - 1);
      hessian_(j, j) = ldexp(ahead[j] - own - own + lagrangian(*backward), -2 * log_step);
      for (std::size_t i = 0; i < here.residuals.size(); ++i)
        jacobian_[j].push_back(
            ldexp(forward->residuals[i] - backward->residuals[i], -log_step - 1));
      for (std::size_t k = 0; k < j; ++k) {
        const auto both = at(j, k, 1);
        if (!both) return false;
        hessian_(j, k) = hessian_(k, j) =
            ldexp(lagrangian(*both) - ahead[j] - ahead[k] + own, -2 * log_step);
      }
    }
    return true;
  }

  const ConstrainedProblem& problem_;
  long bits_;
  std::vector<BigFloat> x_, multipliers_, gradient_;
  /// A column for each unknown.
  std::vector<std::vector<BigFloat>> jacobian_;
  Matrix<BigFloat> hessian_;
  long double last_step_ = 1e-3L;
};

}  // namespace

std::optional<std::vector<BigFloat>> refine_minimum(const ConstrainedProblem& problem,
                                                    const std::vector<double>& start, int digits) {
  // A singular solution takes some steps for each digit.
  const int most_steps = 5 * digits;
  // A longer step has left the minimum that the search found.
  constexpr long double longest_step = 1;
  StabilisedNewton newton(problem, start, digits);
  for (int k = 0; k < most_steps; ++k) {
    const std::optional<long double> step = newton.step();
    if (!step || !(*step < longest_step)) break;
    if (*step < std::pow(10.0L, -digits)) return newton.x();
  }
  return std::nullopt;
}

}  // namespace driftless::detail
