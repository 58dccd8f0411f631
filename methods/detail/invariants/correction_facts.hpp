#pragma once

#include <optional>

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// The facts of a family that uses a problem's invariants to correct a step of `of`, or of its own.
/// Such a method has no series in trees.
inline FamilyFacts facts_of_correction(std::optional<Method> of) {
  return {.sees_invariants = true,
          .trees_tell_all = false,
          .stages = 0,
          .underlying = std::move(of),
          .own_probes = {},
          .variants = {}};
}

}  // namespace driftless::detail
