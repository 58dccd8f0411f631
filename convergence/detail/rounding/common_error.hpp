// Numbers that were computed can all be off by more than their last digits. A typo puts the whole
// error into one number, and the conditions tell the two apart.
#pragma once

#include <driftless/convergence/detail/rounding/condition_fit.hpp>

namespace driftless::detail {

/// A reading under which all numbers share an error.
struct CommonError {
  Reading reading;
  /// Neither arithmetic in double nor the table's least accurate number explains an error so large.
  bool exceeds_rounding;
};

/// The readings that may explain why the goals are missed under `tight`, the tighter first. There
/// is none if one wrong number explains it.
std::vector<CommonError> common_errors(const ConditionSystem& system,
                                       const std::vector<TypedNumber>& numbers,
                                       const Reading& tight,
                                       std::span<const ConditionSystem::Goal> goals, long bits);

/// `tight`, widened by the error that a computation of the numbers can leave in each.
Reading as_computed(const std::vector<TypedNumber>& numbers, Reading tight);

/// The fewest significant digits that a move leaves unchanged. For a small number they are counted
/// from the place of a typical one.
int unchanged_digits(const std::vector<TypedNumber>& numbers, const ConditionSystem::Moves& moves);

}  // namespace driftless::detail
