#pragma once

#include <memory>

#include <driftless/methods/method.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The arithmetic in which a method's conditions are judged.
Arithmetic arithmetic_for(const Method& method);

/// Null for a method that has no series in trees.
std::unique_ptr<Theory> theory_of(const Method& method, Arithmetic& arithmetic);

/// The B-series for autonomous problems with constant S. Throws InputError if there is none.
BSeries require_b_series(const Method& method, int order);
/// Throws InputError for trees that are too large.
void check_tree_order(int order);

}  // namespace driftless::detail
