#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>

namespace driftless::detail {

Constant evaluate(Function function, const Constant& argument);

/// Constants that one recipe yields together, such as the entries of a tableau.
std::vector<Constant> joint_constants(std::function<std::vector<BigFloat>(long bits)> recipe);

inline bool all_rational(const std::vector<Constant>& values) {
  return std::ranges::all_of(values, [](const Constant& c) { return c.rational() != nullptr; });
}

/// Applies `rule`, a generic map from numbers to numbers: exactly if all inputs are rational,
/// else in whatever precision the results are later asked for.
template <class Rule>
std::vector<Constant> derive(const std::vector<Constant>& inputs, const Rule& rule) {
  if (all_rational(inputs)) {
    std::vector<Rational> exact;
    exact.reserve(inputs.size());
    for (const Constant& input : inputs) exact.push_back(*input.rational());
    const std::vector<Rational> results = rule(exact);
    return {results.begin(), results.end()};
  }
  return joint_constants([inputs, rule](long bits) {
    std::vector<BigFloat> values;
    values.reserve(inputs.size());
    for (const Constant& input : inputs) values.push_back(input.estimate(bits));
    return rule(values);
  });
}

}  // namespace driftless::detail
