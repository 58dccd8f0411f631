#pragma once

#include <vector>

#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Picks a column for each row of a wide matrix, such that no exchange of one column gives a larger
/// minor. A row that depends on the others gets `matrix.columns()`. Overwrites the matrix.
void choose_largest_minor(Matrix<long double>& matrix, std::vector<std::size_t>& columns);

}  // namespace driftless::detail
