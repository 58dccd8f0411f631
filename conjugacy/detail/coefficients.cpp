#include <algorithm>

#include <driftless/conjugacy/detail/coefficients.hpp>
#include <driftless/methods/detail/perturbations.hpp>

namespace driftless::detail {

Coefficients::Coefficients(const Method& method) : versions_{method} {
  const Perturbations perturbations(method);
  versions_.insert(versions_.end(), perturbations.methods.begin(), perturbations.methods.end());
  changes_add_ = perturbations.one_at_a_time;
  // The power basis and the stability function lose some bits for each stage.
  const Family& family = innermost(method).data().family;
  std::size_t stages = 0;
  if (const auto* tableau = std::get_if<RungeKutta>(&family)) stages = tableau->b.size();
  if (const auto* continuous = std::get_if<ContinuousStage>(&family)) stages = continuous->w.rows();
  bits_ = std::max({bits_, 32 * static_cast<long>(stages), 6L * method.digits_given().value_or(0)});
}

Coefficients Coefficients::inner() const {
  Coefficients result = *this;
  for (Method& version : result.versions_) {
    version = Method(std::get<Composition>(version.data().family).of);
  }
  return result;
}

std::vector<Number> Coefficients::combine(const std::vector<std::vector<Constant>>& values) const {
  const std::vector<Constant>& own = values.front();
  if (std::ranges::any_of(values, [&](const auto& other) { return other.size() != own.size(); })) {
    throw InputError("its formulas change shape with the last digits of its decimals");
  }
  std::vector<Number> numbers;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Rational* exact = own[i].rational();
    const bool shared = exact != nullptr && std::ranges::all_of(values, [&](const auto& other) {
                          return other[i].rational() != nullptr && *other[i].rational() == *exact;
                        });
    if (shared) {
      numbers.emplace_back(*exact);
      continue;
    }
    *exact_ = false;
    std::vector<BigFloat> samples;
    samples.reserve(values.size());
    for (const auto& version : values) samples.push_back(version[i].approximate(bits_));
    numbers.emplace_back(std::move(samples), changes_add_);
  }
  return numbers;
}

}  // namespace driftless::detail
