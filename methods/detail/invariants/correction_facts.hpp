#pragma once

#include <optional>

#include <driftless/methods/detail/core/method_data.hpp>

namespace driftless::detail {

/// The facts of a family that uses a problem's invariants to correct a step of `of`, or of its own.
/// Such a method has no series in trees.
inline FamilyFacts facts_of_correction(const std::optional<Method>& of) {
  return {.sees_invariants = true,
          .trees_tell_all = false,
          .stages = 0,
          .underlying = of,
          .own_probes = {},
          .variants = {},
          .step = of ? facts_of(*of).step : StepTraits{}};
}

}  // namespace driftless::detail
