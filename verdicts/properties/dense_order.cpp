// Dense output has order p if its local error is O(h^(p+1)) all through the step.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::dense_order() {
  static const Property property =
      order_of_companion("dense order", CompanionKind::dense, "dense_order");
  return property;
}

}  // namespace driftless::detail
