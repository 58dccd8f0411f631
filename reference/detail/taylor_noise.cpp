// The running error analysis of the field's value, in logarithms to the base 2.
#include <algorithm>
#include <cmath>
#include <limits>

#include <driftless/reference/detail/taylor_expansion.hpp>

namespace driftless::detail {

double TaylorExpansion::log_inherited_noise(std::size_t index,
                                            std::span<const double> noise) const {
  constexpr double none = -std::numeric_limits<double>::infinity();
  const Recurrence& r = taylor_->recurrences[index];
  const auto size = [&](std::size_t series) { return log_magnitude(coefficient(series, 0)); };
  switch (r.kind) {
    case Recurrence::Kind::variable:
    case Recurrence::Kind::constant:
      break;
    case Recurrence::Kind::linear: {
      double largest = none;
      for (const Term& term : terms_[index])
        largest = std::max(largest, log_magnitude(term.coefficient) + noise[term.series]);
      return largest + std::log2(static_cast<double>(terms_[index].size())) / 2;
    }
    case Recurrence::Kind::multiply:
      return std::max({noise[r.u] + size(r.v), noise[r.v] + size(r.u), noise[r.u] + noise[r.v]});
    case Recurrence::Kind::power:
    case Recurrence::Kind::cube_root:
      if (coefficient(r.u, 0).is_zero()) break;
      return noise[r.u] + log_magnitude(constants_[index]) + size(index) - size(r.u);
    case Recurrence::Kind::chain:
      return noise[r.u] + size(r.v);
    case Recurrence::Kind::inverse:
      return noise[r.u] - size(r.v);
    case Recurrence::Kind::sech2:
      return noise[r.u] + size(index) + 1;
  }
  return none;
}

std::vector<double> TaylorExpansion::log_field_noise(long bits) const {
  std::vector<double> noise(taylor_->recurrences.size());
  for (std::size_t index = 0; index < noise.size(); ++index) {
    noise[index] = std::max(log_magnitude(coefficient(index, 0)) - static_cast<double>(bits),
                            log_inherited_noise(index, noise));
  }
  std::vector<double> of_field;
  of_field.reserve(taylor_->field.size());
  for (const std::size_t index : taylor_->field) of_field.push_back(noise[index]);
  return of_field;
}

}  // namespace driftless::detail
