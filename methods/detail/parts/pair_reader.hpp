#pragma once

#include <driftless/methods/detail/parts/tableau_pair.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>

namespace driftless::detail {

/// The keys A1, b1, c1, A2, b2, c2 and the embedded weights.
TableauPair read_pair(MethodReader& reader, Split split);

/// Sets the family, which holds its data in the member `pair`, and the companions that it has.
template <MethodFamily F>
void set_with_companions(MethodReader& reader, F family, bool has_classes) {
  if (!family.pair.embedded[0].empty()) {
    F other = family;
    for (std::size_t k = 0; k < 2; ++k)
      other.pair.tableaux[k].b = std::exchange(other.pair.embedded[k], {});
    reader.method.companions[CompanionKind::embedded] = {erased(std::move(other))};
  }
  for (const auto& [kind, problem_class] : class_kinds) {
    if (!has_classes || problem_class == family.pair.needs) continue;
    F other = family;
    other.pair.needs = problem_class;
    reader.method.companions[kind] = {erased(std::move(other))};
  }
  reader.set(std::move(family));
}

}  // namespace driftless::detail
