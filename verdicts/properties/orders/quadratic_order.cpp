// The order of a partitioned method on q' = M p + v, p' = g(q, t).
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::quadratic_order() {
  static const Property property =
      order_of_companion("order for quadratic kinetic energy", CompanionKind::quadratic);
  return property;
}

}  // namespace driftless::detail
