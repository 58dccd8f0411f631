#pragma once

#include <functional>
#include <string>
#include <vector>

#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {

/// One line of the key `stages`, solved for its name.
struct StageDefinition {
  const Entry* entry;
  std::string name;
  /// Those of a stage that is a function, as Y(tau) is.
  std::vector<std::string> parameters;
  Formula value;
};

/// The two sides of the one equals sign in `entry`.
std::pair<Formula, Formula> parse_equation(const Entry& entry);

/// An equation whose left side is not just a name, such as (I - h*J)*k = f(x), is solved for the
/// one new name in it. `is_taken` tells the names that no stage may have.
std::vector<StageDefinition> read_stages(const std::vector<Entry>& entries,
                                         const std::function<bool(const std::string&)>& is_taken);

/// A function that is defined through itself, and is a polynomial in its one parameter, is replaced
/// by its values at a few points. Those are added as stages.
void interpolate_continuous_stages(std::vector<StageDefinition>& stages);

}  // namespace driftless::detail
