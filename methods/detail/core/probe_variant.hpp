#pragma once

#include <string>
#include <vector>

#include <driftless/methods/scheme.hpp>

namespace driftless::detail {

/// Uncoupled copies of one equation, or of one oscillator, from a few different initial values.
struct ProbeVariant {
  /// Says how it differs from its base.
  std::string name = "4 variables";
  std::size_t dimension = 4;
  bool is_hamiltonian = false;
  bool is_linear = false;
  bool depends_on_time = false;
  /// The state is multiplied by 2 to this power.
  int scale_exponent = 0;
  /// It starts this much later.
  long time_shift = 0;
  /// The state is shifted to start from 0, except for momenta.
  bool starts_at_zero = false;

  /// The same equations with 4 variables of size 1, near t = 0.
  [[nodiscard]] ProbeVariant base() const;
  /// The variable of the base that variable i copies.
  [[nodiscard]] std::size_t original_of(std::size_t i) const;
  [[nodiscard]] Problem problem() const;
};

/// The variants for the scheme's class of problems, the small ones first. There is none unless its
/// formulas are unknown and it is measured on the generic probes.
std::vector<ProbeVariant> variants_for(const Scheme& scheme);

}  // namespace driftless::detail
