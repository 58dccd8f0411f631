#pragma once

#include <driftless/methods/method.hpp>

namespace driftless::detail {

/// What the weights of a composition that raises the order depend on.
struct BaseMethod {
  int order;
  /// It is the average vector field method.
  bool is_average = false;
};

/// The order comes from the trees, or else from Richardson's estimate, and never from a claim. It
/// defines the composition, and is no verdict. `doubt` is the relative error that the rounded
/// coefficients may have.
BaseMethod base_method(const Method& method, long double doubt);

}  // namespace driftless::detail
