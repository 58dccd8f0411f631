#include <algorithm>

#include <fmt/format.h>

#include <driftless/problems/detail/parts.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

bool is_halved(const ProblemData& data, Split split) {
  return split == Split::halves || data.parts.empty();
}

std::span<const NodeId> half_of(const ProblemData& data, std::size_t part) {
  const std::size_t half = data.dimension() / 2;
  return std::span(data.field).subspan(part * half, half);
}

}  // namespace

bool has_parts(const Problem& problem, Split split) {
  const ProblemData& data = problem.data();
  return split == Split::halves ? data.dimension() % 2 == 0 : data.canonical || !data.parts.empty();
}

std::vector<NodeId> part_rates(const ProblemData& data, Split split, std::size_t part,
                               Graph& graph) {
  if (!is_halved(data, split)) return data.parts[part];
  std::vector<NodeId> rates(data.dimension(), graph.constant(0));
  std::ranges::copy(half_of(data, part), &rates[part * data.dimension() / 2]);
  return rates;
}

TapePointer part_tape(const Problem& problem, Split split, std::size_t part) {
  const ProblemData& data = problem.data();
  const bool halved = is_halved(data, split);
  return data.tape(fmt::format("part {} {}", part, halved), [&](Graph& graph) {
    return Tape(graph, part_rates(data, split, part, graph), data.dimension() + 1);
  });
}

TapePointer part_jacobian_tape(const Problem& problem, std::size_t part) {
  const ProblemData& data = problem.data();
  const std::size_t count = data.dimension() + 1;
  return data.tape(fmt::format("Df{}", part), [&](Graph& graph) {
    return matrix_tape(
        graph, jacobian(graph, part_rates(data, Split::declared, part, graph), 0, count), count);
  });
}

std::size_t part_with_time(const Problem& problem) {
  const ProblemData& data = problem.data();
  const auto is_linear = [&](std::size_t part) {
    const std::span<const NodeId> rates =
        is_halved(data, Split::declared) ? half_of(data, part) : std::span(data.parts[part]);
    return polynomial_degree(data.graph, rates) == 1 &&
           !depends_on(data.graph, rates, data.dimension());
  };
  return is_linear(0) && !is_linear(1) ? 1 : 0;
}

TapePointer half_tape(const Problem& problem, std::size_t part) {
  const ProblemData& data = problem.data();
  return data.tape(fmt::format("half {}", part), [&](Graph& graph) {
    return Tape(graph, half_of(data, part), data.dimension() + 1);
  });
}

std::vector<std::size_t> part_variables(const Problem& problem, Split split, std::size_t part) {
  const ProblemData& data = problem.data();
  return variables_in(data.graph,
                      is_halved(data, split) ? half_of(data, part) : std::span(data.parts[part]));
}

bool part_reads(const Problem& problem, Split split, std::size_t reader, std::size_t writer) {
  const ProblemData& data = problem.data();
  const std::size_t n = data.dimension();
  const bool halved = is_halved(data, split);
  const auto is_written = [&](std::size_t k) {
    return k < n && (halved ? k / (n / 2) == writer : !data.graph.equals(data.parts[writer][k], 0));
  };
  return std::ranges::any_of(part_variables(problem, split, reader), is_written);
}

}  // namespace driftless::detail
