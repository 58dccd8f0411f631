#include <algorithm>
#include <cmath>

#include <driftless/methods/families/linearly_implicit/linear_step.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/linear/dense.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {
namespace {

double spread(const Matrix<double>& matrix) {
  const std::vector<std::complex<double>> values = eigen_decomposition(matrix).values;
  const auto [low, high] =
      std::ranges::minmax(values, {}, [](std::complex<double> z) { return std::abs(z); });
  return std::abs(high) / std::abs(low);
}

}  // namespace

LinearStep::LinearStep(const Method& underlying, const Problem& problem)
    : problem_(problem),
      gradient_(problem.dimension()),
      hessian_(problem.dimension(), problem.dimension()) {
  underlying_ = Scheme(underlying).orbit(problem, Precision::of<double>());
  Evaluator<double> gradient(energy_gradient_tape(problem));
  gradient.set(to_reals<double>(problem.start()));
  gradient.evaluate(gradient_);
  Evaluator<double>(energy_hessian_tape(problem)).evaluate(hessian_);
}

std::vector<double> LinearStep::increment(double h) const {
  underlying_->start(problem_, Rational(h));
  const StepResult result = underlying_->advance(1);
  if (!result) throw NumericalError(underlying_->describe(result));
  return to_reals<double>(underlying_->increment());
}

double LinearStep::denominator(const std::vector<double>& dy) const {
  double d = 0;
  for (std::size_t i = 0; i < dy.size(); ++i)
    d += gradient_[i] * (gradient_[i] + dot<double>(hessian_.row(i), dy) / 2);
  return d;
}

double LinearStep::critical_step() const {
  double low = 1e-3;
  while (denominator(increment(low * 1.01)) > 0) {
    low *= 1.01;
    if (low > 1e9) throw NumericalError("the denominator does not vanish for any h up to 1e9");
  }
  double high = low * 1.01;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (denominator(increment(middle)) > 0 ? low : high) = middle;
  }
  return low;
}

LinearStep::Condition LinearStep::condition(double h) const {
  const std::vector<double> dy = increment(h);
  const double d = denominator(dy);
  Matrix<double> skew(dy.size(), dy.size());
  for (std::size_t i = 0; i < dy.size(); ++i) {
    for (std::size_t j = 0; j < dy.size(); ++j)
      skew(i, j) = (gradient_[i] * dy[j] - dy[i] * gradient_[j]) / (2 * d);
  }
  Matrix<double> matrix = product(skew, hessian_);
  for (std::size_t i = 0; i < dy.size(); ++i) matrix(i, i) += 1;
  return {spread(matrix), std::sqrt(spread(product(transposed(matrix), matrix)))};
}

}  // namespace driftless::detail
