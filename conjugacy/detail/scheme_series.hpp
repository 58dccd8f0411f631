#pragma once

#include <optional>

#include <driftless/conjugacy/detail/b_series.hpp>
#include <driftless/conjugacy/detail/coefficients.hpp>
#include <driftless/conjugacy/series.hpp>

/// What the series of a discrete gradient scheme tell.
namespace driftless::detail {

/// For the AVF gradient and constant S; empty if even that is no B-series.
std::optional<BSeries> scheme_b_series(const Coefficients& coefficients, int order);

/// Sets the order for the scheme's own class and for every other, and, for the AVF gradient with
/// varying S, the symmetry.
void analyse_scheme(const Coefficients& coefficients, SeriesVerdicts& verdicts);

/// How many elementary differentials of each order the flow of x' = S(x) grad H(x) has.
std::vector<long> bicoloured_tree_counts(int order);

}  // namespace driftless::detail
