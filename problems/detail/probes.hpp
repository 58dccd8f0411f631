#pragma once

#include <algorithm>
#include <vector>

#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// Problems without special structure or special start, from the narrowest class to the widest.
inline const std::vector<Problem>& generic_probes() {
  static const std::vector<Problem> probes{
      driftless::load_problem("probe-canonical"), driftless::load_problem("probe-constant"),
      driftless::load_problem("probe-varying"), driftless::load_problem("probe-quadratic"),
      driftless::load_problem("probe-time")};
  return probes;
}

/// Problems with several invariants of different kinds, for claims that go beyond H.
inline const std::vector<Problem>& invariant_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-invariants"),
                                           driftless::load_problem("probe-casimir")};
  return probes;
}

inline bool is_generic_probe(const Problem& problem) {
  const auto is_same = [&](const Problem& probe) { return &probe.data() == &problem.data(); };
  return std::ranges::any_of(generic_probes(), is_same) ||
         std::ranges::any_of(invariant_probes(), is_same);
}

}  // namespace driftless::detail
