#pragma once

#include <memory>
#include <string>
#include <vector>

#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/detail/memory/memory_facts.hpp>
#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless::detail {

class StepMatrix;
class WholeSolver;

/// What measurements and studies need to know of a scheme, whatever it was made from.
struct SchemeFacts {
  std::string description;
  std::vector<std::string> warnings;
  /// It differs between two schemes of one name that would give different results.
  std::string fingerprint;
  CoefficientNoise noise;
  /// What its family says; see sees_invariants().
  bool is_given_invariants = false;
  StepTraits step = {};
  /// Set if it takes whole solves, and no single steps.
  std::shared_ptr<const WholeSolver> solver = nullptr;
  MemoryFacts memory = {};
};

/// Whether it uses more of a problem than the field, and so can keep H where S varies.
bool sees_invariants(const Scheme& scheme);

/// Throws InputError unless a step of the scheme is one linear solve.
std::unique_ptr<StepMatrix> step_matrix_of(const Scheme& scheme, const Problem& problem);

/// Throws InputError, with the reason, if the scheme cannot run on the problem.
void require_fit(const Scheme& scheme, const Problem& problem);

}  // namespace driftless::detail
