#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/methods/orbit.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

namespace driftless {

void Orbit::start(const Problem& problem, const Constant& h) {
  const long bits = precision().bits;
  std::vector<BigFloat> x;
  x.reserve(problem.dimension());
  for (const Constant& value : problem.start()) x.push_back(value.approximate(bits));
  start(problem.t_start().approximate(bits), x, h.approximate(bits));
}

void Orbit::observe(const std::shared_ptr<const detail::Tape>& /*formulas*/,
                    std::span<double> /*values*/) {
  throw InputError("this orbit cannot evaluate formulas of its state");
}

StepResult Orbit::advance_observing(long steps, const std::shared_ptr<const detail::Tape>& formulas,
                                    std::span<double> rows) {
  const std::size_t width = formulas->outputs.size();
  for (long n = 0; n < steps; ++n) {
    if (const StepResult result = advance(1); !result) return result;
    observe(formulas, rows.subspan(static_cast<std::size_t>(n) * width, width));
  }
  return {};
}

std::string Orbit::describe(const StepResult& failure) const {
  if (failure.status == StepStatus::refused) {
    return fmt::format("step {} from t = {:g} failed: {}", steps_taken() + 1, time().to_double(),
                       detail::last_refusal());
  }
  if (failure.status == StepStatus::too_large) {
    return fmt::format(
        "step {} from t = {:g} failed: its equations need Newton's method with a dense matrix, and "
        "the limit for that is {} unknowns",
        steps_taken() + 1, time().to_double(), detail::limits::dense_dimension);
  }
  constexpr std::array causes{"", "the implicit equations have no solution that could be found",
                              "a value is not finite",
                              "the scheme's matrix or denominator is singular",
                              "an integral does not reach the working precision"};
  const std::string residual =
      failure.residual == 0 ? ""
                            : fmt::format(" (residual {})", detail::scientific(failure.residual));
  const auto parasite = history() != nullptr ? history()->parasite() : std::nullopt;
  return fmt::format("step {} from t = {:g} failed: {}{}{}", steps_taken() + 1, time().to_double(),
                     causes.at(static_cast<std::size_t>(failure.status)), residual,
                     parasite ? "; " + detail::describe(*parasite) : "");
}

long double distance(std::span<const BigFloat> a, std::span<const BigFloat> b) {
  long double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    largest = std::max(largest, abs(a[i] - b[i]).to_long_double());
  }
  return largest;
}

}  // namespace driftless
