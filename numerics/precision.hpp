#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace driftless {

/// Names a scalar type at run time, by the bits of its significand.
struct Precision {
  long bits = std::numeric_limits<double>::digits;

  template <class Real>
  static Precision of() {
    using Limits = std::numeric_limits<Real>;
    return {Limits::radix == 2 ? Limits::digits : std::lround(Limits::digits10 * std::log2(10.0))};
  }

  /// "double", "quad" or a number of digits, which is rounded up to the next built-in type.
  static Precision parse(std::string_view text);

  /// The types that the library instantiates, narrowest first.
  static const std::vector<Precision>& built_in();

  [[nodiscard]] int digits() const;
  [[nodiscard]] long double epsilon() const;
  /// "double", "quad", "50 digits", ...
  [[nodiscard]] std::string name() const;

  friend auto operator<=>(const Precision&, const Precision&) = default;
};

}  // namespace driftless
