#pragma once

#include <optional>
#include <vector>

#include <driftless/methods/families/stages/compiled_stages.hpp>
#include <driftless/series/detail/number.hpp>
#include <driftless/series/detail/trees/trees.hpp>

namespace driftless::detail {

/// Some trees, by how each is made of two smaller ones. The single vertices come first.
struct TreeTable {
  std::vector<Trees::Pair> parts;
  /// How many have up to 1, 2, ... vertices.
  std::vector<std::size_t> counts;
  /// No vertex has two children, as for a linear problem.
  bool is_tall = false;

  /// The part of the field that each single vertex stands for. Empty if it stands for the whole.
  std::vector<std::size_t> colours = {};

  static TreeTable all(int order, const Palette& palette = one_colour());
  /// With a `part`, the other part of the field is 0.
  static TreeTable tall(int order, std::optional<std::size_t> part = {});
};

struct StageExpansion {
  /// The coefficient a(t) of each tree in y.
  std::vector<Number> coefficients;
  /// Multiples of x that stand where none belongs, as in f(2x). It is a B-series only if all
  /// vanish.
  std::vector<Number> offsets;
  /// The first characteristic polynomial of a scheme that uses earlier states, and carries no
  /// stage.
  std::vector<Number> rho = {};
};

/// Runs a scheme on B-series, where S is constant. `constants` has the value of each operation that
/// is one. Empty if its formulas leave the B-series, as a dot product does.
std::optional<StageExpansion> expand_stages(const CompiledStages& stages,
                                            const std::vector<Number>& constants,
                                            const TreeTable& table);

}  // namespace driftless::detail
