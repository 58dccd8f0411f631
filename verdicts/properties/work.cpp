// The calls that a solver needs for a given error. No number is right, so only a baseline judges
// it.
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

const Property& properties::work() {
  static const Property property{.name = "work",
                                 .scale = Scale::inequality,
                                 .of_solver = SolverRoutes{.applies = SolverTrial::always,
                                                           .measured = [](SolverSubject& subject) {
                                                             return evidence_of(subject.work());
                                                           }}};
  return property;
}

}  // namespace driftless::detail
