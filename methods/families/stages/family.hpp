#pragma once

#include <memory>
#include <optional>

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/families/stages/compiled_stages.hpp>

namespace driftless::detail {

/// Any scheme, as vector equations that hold for every problem.
struct Stages {
  std::shared_ptr<const CompiledStages> equations;
  bool needs_constant_structure = false;
  /// Its formulas give a B-series where S is constant.
  bool is_b_series = false;
  /// The method whose tableau the equations were made from.
  std::optional<Method> of = std::nullopt;
  MemoryFacts memory = {};

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return {}; }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

bool has_b_series(const CompiledStages& equations);

}  // namespace driftless::detail
