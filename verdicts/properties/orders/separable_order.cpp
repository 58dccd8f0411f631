// The order of a partitioned method on q' = f(p), p' = g(q, t).
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::separable_order() {
  static const Property property =
      order_of_companion("order for separable problems", CompanionKind::separable);
  return property;
}

}  // namespace driftless::detail
