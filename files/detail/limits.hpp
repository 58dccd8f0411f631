#pragma once

#include <cstddef>

/// Input past one of these is refused. docs/file-formats.md lists them.
namespace driftless::detail::limits {

inline constexpr std::size_t file_bytes = 16U << 20U;
inline constexpr std::size_t nesting = 200;
inline constexpr std::size_t stages = 64;
inline constexpr std::size_t equations = 190;
inline constexpr std::size_t substeps = 10'000;
inline constexpr std::size_t dimension = 200'000;
inline constexpr std::size_t sum_terms = 1'000'000;
inline constexpr std::size_t indexed_definitions = 20;
inline constexpr std::size_t dense_dimension = 10'000;
inline constexpr std::size_t skew_dimension = 500;
inline constexpr std::size_t graph_nodes = 20'000'000;
inline constexpr std::size_t constant_bits = 100'000;
inline constexpr std::size_t constant_depth = 2'000;
inline constexpr std::size_t coupled_variables = 12;
inline constexpr std::size_t quadrature_nodes = 600;
inline constexpr std::size_t names = 10'000;
inline constexpr std::size_t figure_runs = 50'000;
inline constexpr std::size_t jobs = 100'000;
inline constexpr int reference_digits = 5'000;
inline constexpr int trusted_digits = 1'000;
inline constexpr int tree_order = 13;
/// The highest power of h in the modified equation of a problem.
inline constexpr int modified_formula_order = 8;
inline constexpr std::size_t differential_nodes = 2'000'000;
inline constexpr long polynomial_products = 4'000'000;
inline constexpr long steps = 1'000'000'000'000;

}  // namespace driftless::detail::limits
