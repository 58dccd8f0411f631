// The conditions for a property, as polynomials in some parameters of a method.
#pragma once

#include <string>
#include <vector>

#include <driftless/methods/method.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

struct FreeConditions {
  struct Condition {
    int order;
    /// Its tree, or its pair of trees.
    std::string tree;
    /// It vanishes where the condition holds. A denominator is left off.
    std::string polynomial;
  };

  std::string method;
  std::vector<std::string> names;
  ConditionKind property;
  int order;
  /// Without those that hold for all values.
  std::vector<Condition> conditions = {};
  /// Set if the coefficients are decimals, since the method has irrational or rounded numbers.
  std::optional<int> digits = std::nullopt;
};

/// Those on the trees with up to `order` vertices. Throws InputError without a series.
FreeConditions free_conditions(const Method& method, const std::vector<std::string>& names,
                               ConditionKind property, int order);

}  // namespace driftless::detail
