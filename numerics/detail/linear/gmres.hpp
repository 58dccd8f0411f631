#pragma once

#include <functional>
#include <span>

namespace driftless::detail {

/// Replaces a vector by its product with a matrix.
using LinearMap = std::function<void(std::span<double>)>;

/// Replaces `side` by the solution, from at most `most_products` products with the matrix. False if
/// the relative residual is then above `tolerance`.
bool solve_by_gmres(const LinearMap& matrix, std::span<double> side, double tolerance,
                    int most_products);

}  // namespace driftless::detail
