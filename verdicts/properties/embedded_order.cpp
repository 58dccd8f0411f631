// The order of the method that has the embedded weights.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::embedded_order() {
  static const Property property =
      order_of_companion("embedded order", CompanionKind::embedded, "embedded_order");
  return property;
}

}  // namespace driftless::detail
