#pragma once

#include <string>
#include <vector>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// One axis of a panel, fitted to its curves unless the plot gives a range.
class Axis {
 public:
  /// `name` is x or y.
  Axis(const Plot& plot, char name, const std::vector<const Curve*>& curves);

  /// The characters of the longest label of a tick, roughly.
  [[nodiscard]] double label_width() const;
  /// The gnuplot commands for its range and ticks, where it has room for `most_ticks` labels.
  [[nodiscard]] std::string commands(double most_ticks) const;

 private:
  [[nodiscard]] std::string logarithmic_commands(double most_ticks) const;
  /// The significant digits that tell its ticks apart.
  [[nodiscard]] int digits() const;

  char name_;
  bool is_logarithmic_;
  bool is_fixed_ = false;
  double low_, high_;
};

}  // namespace driftless::detail
