#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/observed/final_error.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless::detail {
namespace {

/// An error is at rounding level if rounding makes up this share of it. That changes an observed
/// order from halved steps by up to 0.15.
constexpr long double rounding_share = 0.1L;
/// Rounding errors add up like the square root of the number of steps. An error that exceeds their
/// sum by this factor, which leaves room for their growth along the orbit, is not examined.
constexpr long double clear_of_rounding = 1e5L;

}  // namespace

FinalErrors::FinalErrors(const Run& run, ErrorMeasure measure, Progress progress)
    : measure_(std::move(measure)), progress_(std::move(progress)), t_end_(run.t_end()) {
  std::vector<BigFloat> state =
      solve_reference(run.problem, {t_end_}, run.precision.digits() + 2, progress_).states.front();
  scale_ = largest(state);
  for (const Constant& value : run.problem.start())
    scale_ = std::max<long double>(scale_, std::abs(value.to_double()));
  exact_ = measured(std::move(state));
  scale_ = std::max(scale_, largest(exact_));
}

std::vector<BigFloat> FinalErrors::measured(std::vector<BigFloat> state) const {
  if (!measure_.of) return state;
  // The formulas add no rounding error of their own.
  const long bits = 2 * state.front().bits();
  for (BigFloat& value : state) value = BigFloat(value, bits);
  return measure_.of->at(t_end_.approximate(bits), state);
}

long double FinalErrors::norm_of(std::span<const BigFloat> a, std::span<const BigFloat> b) const {
  if (measure_.norm == ErrorMeasure::Norm::maximum) return distance(a, b);
  const long double norm = euclidean_distance(a, b);
  return measure_.norm == ErrorMeasure::Norm::euclidean
             ? norm
             : norm / std::sqrt(static_cast<long double>(a.size()));
}

long double FinalErrors::size_of(const Run& run) const {
  return norm_of(measured(run.to_end(progress_)->state()), exact_);
}

FinalErrors::Error FinalErrors::of(const Run& run) const {
  const std::vector<BigFloat> values = measured(run.to_end(progress_)->state());
  const long double error = norm_of(values, exact_);
  const long double walk = std::sqrt(static_cast<long double>(run.grid.steps)) * scale_ *
                           std::max(run.precision.epsilon(), solver_noise(run.scheme));
  if (!(error <= clear_of_rounding * walk)) return {error, false};
  // The same run with more digits shows how large the rounding error is.
  const std::vector<Precision> precisions = run.scheme.precisions();
  const auto wider = std::ranges::find_if(
      precisions, [&](Precision other) { return 2 * other.bits >= 3 * run.precision.bits; });
  if (wider == precisions.end()) return {error, rounding_share * error <= walk};
  Run again = run;
  again.precision = *wider;
  return {error,
          rounding_share * error <= norm_of(values, measured(again.to_end(progress_)->state()))};
}

}  // namespace driftless::detail
