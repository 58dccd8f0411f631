#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/convergence/order.hpp>

namespace driftless {

/// The defect Phi' S Phi'^T - S of one step, on a problem with constant S. Its order is the
/// pseudo-symplectic order, and the method is symplectic if it vanishes.
Measurement measure_symplecticity(const Scheme& scheme, const MeasureOptions& options = {});

/// The rate r(h) at which the area across a periodic orbit grows, in its parts even and odd in h.
struct DriftRate {
  double h = 0;
  long double even = 0;
  long double odd = 0;
  /// What leaks through the window, and rounding.
  long double noise = 0;
  /// The rate's oscillation, which a change of coordinates can remove.
  long double oscillation = 0;
  double duration = 0;
  Precision precision;
};

struct SecularDrift {
  /// The slope of the rate. It bounds the order of conjugate symplecticity from above.
  std::optional<int> order;
  /// No rate stands above a noise that is far below the oscillation.
  bool none_detected = false;
  std::optional<double> slope;
  std::vector<DriftRate> rates;
  std::string note;
  /// Every single step was measured to be symplectic, so no drift was sought.
  bool is_symplectic = false;

  [[nodiscard]] bool conclusive() const { return order.has_value() || none_detected; }
  [[nodiscard]] std::string table() const;
};

/// Whether the scheme runs on the canonical probes that both measurements need.
bool fits_conjugacy_probe(const Scheme& scheme);

namespace detail {
/// Throws InputError, with the reason, for a method with memory or a whole solver.
void require_secular_drift(const Scheme& scheme);
}  // namespace detail

/// Chooses its own steps, durations and, unless one is given, precisions.
SecularDrift measure_secular_drift(const Scheme& scheme, std::optional<Precision> precision = {},
                                   const Progress& progress = {});

}  // namespace driftless
