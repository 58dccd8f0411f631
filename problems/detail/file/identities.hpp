// Whether formulas of a problem vanish identically, decided by their values in two precisions.
#pragma once

#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

/// The state, and then the time.
using Coordinates = std::vector<BigFloat>;

Coordinates starting_point(const ProblemData& data, long bits);

/// A formula that does not vanish, with its value.
struct Witness {
  std::size_t index;
  long double value;
  std::string where = "near the start";
};

/// One of `roots` that does not vanish near the start, or where its switches act. `place` is blamed
/// if they have no finite values there.
std::optional<Witness> find_nonzero(const ProblemData& data, const Graph& graph,
                                    const std::vector<NodeId>& roots, const Entry& place);

/// The same at the start itself.
std::optional<Witness> find_nonzero_at_start(const ProblemData& data, const Graph& graph,
                                             const std::vector<NodeId>& roots);

bool is_divergence_free(const Problem& problem);

}  // namespace driftless::detail
