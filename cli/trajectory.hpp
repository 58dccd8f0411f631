// The file of --trajectory: CSV with all digits, or NumPy's format in double if it ends in .npy.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <driftless/files/detail/output.hpp>
#include <driftless/methods/orbit.hpp>
#include <driftless/problems/detail/observables.hpp>

#include "arguments.hpp"

namespace driftless::cli {

/// Refuses to write over an input, or over anything else of the user's.
void check_trajectory_file(const Arguments& arguments);

class Trajectory {
 public:
  /// `rows` is how many there will be if no step fails.
  Trajectory(const Arguments& arguments, const Problem& problem, long rows);

  /// `digits` is for CSV; 0 stands for all.
  void add(const BigFloat& t, std::span<const BigFloat> state, int digits = 0);
  void add(Orbit& orbit);
  void finish();

  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }

 private:
  [[nodiscard]] std::string numpy_header(long rows) const;
  void write_row();

  /// The columns after the state.
  detail::Observables formulas_;
  /// All columns, for an orbit to evaluate.
  std::shared_ptr<const detail::Tape> tape_;
  std::vector<std::string> columns_{"t"};
  bool is_binary_;
  std::vector<double> row_;
  long rows_ = 0;
  detail::GrowingFile file_;
};

}  // namespace driftless::cli
