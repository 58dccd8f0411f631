#pragma once

#include <algorithm>
#include <array>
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

/// For the claim on quadratic invariants. A scheme that needs an S meets no other but H elsewhere.
inline const std::vector<Problem>& quadratic_casimir_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-top")};
  return probes;
}

/// The same as the first two lists, for a method that fits none of those problems because it needs
/// a separable one.
inline const std::vector<Problem>& separable_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-separable"),
                                           driftless::load_problem("probe-kinetic"),
                                           driftless::load_problem("probe-forced")};
  return probes;
}

/// For code that takes q' = p for granted.
inline const std::vector<Problem>& unit_mass_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-unit-mass"),
                                           driftless::load_problem("probe-unit-forced")};
  return probes;
}

inline const std::vector<Problem>& separable_invariant_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-harmonic")};
  return probes;
}

/// Problems whose two parts are generic, for additive methods.
inline const std::vector<Problem>& additive_probes() {
  static const std::vector<Problem> probes{driftless::load_problem("probe-split"),
                                           driftless::load_problem("probe-parts")};
  return probes;
}

inline bool is_among(const std::vector<Problem>& probes, const Problem& problem) {
  return std::ranges::any_of(
      probes, [&](const Problem& probe) { return &probe.data() == &problem.data(); });
}

inline bool is_generic_probe(const Problem& problem) {
  return std::ranges::any_of(
      std::array{generic_probes, invariant_probes, quadratic_casimir_probes, separable_probes,
                 separable_invariant_probes, unit_mass_probes, additive_probes},
      [&](const auto probes) { return is_among(probes(), problem); });
}

}  // namespace driftless::detail
