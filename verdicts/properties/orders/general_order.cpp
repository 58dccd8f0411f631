// The order of a partitioned method on any problem in positions and momenta.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::general_order() {
  static const Property property =
      order_of_companion("order for general problems", CompanionKind::general);
  return property;
}

}  // namespace driftless::detail
