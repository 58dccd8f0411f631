#pragma once

#include <driftless/methods/detail/parts/pair_stepper.hpp>
#include <driftless/methods/families/partitioned/family.hpp>

namespace driftless::detail {

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Partitioned& family, const Method& method,
                                                 const Problem& problem) {
  return pair_stepper<Real>(family.pair, method, problem);
}

}  // namespace driftless::detail
