// The Hamiltonian of a field that is a series in trees (Hairer, Lubich and Wanner, Geometric
// Numerical Integration, IX.9). If the root of a tree t has the children t_1, ..., t_m, its
// elementary Hamiltonian is H(t) = H^(m)(F(t_1), ..., F(t_m)), with the H of the root's colour.
#pragma once

#include <optional>
#include <vector>

#include <driftless/series/detail/trees/b_series.hpp>

namespace driftless::detail {

struct TreeTerm {  // NOLINT(bugprone-exception-escape): as for Number
  TreeId tree;
  /// The factor of F(t) or of H(t), which includes 1/sigma(t).
  Number coefficient;
};

/// The terms of b on the trees with `order` vertices, without those that are 0.
std::vector<TreeTerm> field_terms(const BSeries& b, int order);

/// Their Hamiltonian, with one tree for each free tree, if b(u*v) + b(v*u) = 0 for all u and v.
/// Each colour must be a Hamiltonian field.
std::optional<std::vector<TreeTerm>> hamiltonian_terms(const BSeries& b, int order);

}  // namespace driftless::detail
