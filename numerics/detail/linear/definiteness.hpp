#pragma once

#include <optional>
#include <span>

namespace driftless::detail {

struct SymmetricEntry {
  std::size_t row;
  std::size_t column;
  double value;
};

/// The lowest eigenvalue of the sparse symmetric matrix M, to four digits, unless
/// M + relative diag(M) + absolute I is positive semi-definite. Both triangles must be given.
std::optional<double> negative_eigenvalue(std::size_t size, std::span<const SymmetricEntry> entries,
                                          double relative, double absolute);

}  // namespace driftless::detail
