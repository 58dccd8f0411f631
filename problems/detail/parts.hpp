#pragma once

#include <cstdint>
#include <vector>

#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// How a field is taken as the sum of two parts.
enum class Split : std::uint8_t {
  /// The rates of the first half of the variables, and those of the second.
  halves,
  /// The problem's own `parts`, or else the halves of a canonical problem.
  declared,
};

bool has_parts(const Problem& problem, Split split);
/// Part 0 or 1, with a rate for every variable.
std::vector<NodeId> part_rates(const ProblemData& data, Split split, std::size_t part,
                               Graph& graph);
TapePointer part_tape(const Problem& problem, Split split, std::size_t part);
/// The Jacobian of a declared part, with a last column for time.
TapePointer part_jacobian_tape(const Problem& problem, std::size_t part);
/// The same for the halves, with outputs for that half of the variables only.
TapePointer half_tape(const Problem& problem, std::size_t part);
/// The variables that a part depends on, in rising order. Time comes after the state.
std::vector<std::size_t> part_variables(const Problem& problem, Split split, std::size_t part);
/// The declared part in which time advances, where that is one more variable: the first, unless
/// only that one is linear and autonomous, as the operator of an exponential scheme must stay.
std::size_t part_with_time(const Problem& problem);
/// Whether the part `reader` depends on a variable that the part `writer` changes.
bool part_reads(const Problem& problem, Split split, std::size_t reader, std::size_t writer);

}  // namespace driftless::detail
