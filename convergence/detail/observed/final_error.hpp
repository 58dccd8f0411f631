// The global error at the end of a run, and whether rounding errors have a share in it.
#pragma once

#include <cstdint>

#include <driftless/convergence/detail/observed/observed_run.hpp>

namespace driftless::detail {

/// What an error is taken of, and in which norm.
struct ErrorMeasure {
  enum class Norm : std::uint8_t { euclidean, maximum, root_mean_square };

  /// Null for the state.
  std::shared_ptr<const Observables> of;
  Norm norm = Norm::euclidean;
};

/// The errors of runs that end at one time, against one reference solution.
class FinalErrors {
 public:
  /// Throws NumericalError if there is no reference solution up to the end of `run`.
  FinalErrors(const Run& run, ErrorMeasure measure, Progress progress);

  struct Error {
    long double size = 0;
    bool is_at_rounding_level = false;
  };

  /// These two throw NumericalError if a step fails.
  [[nodiscard]] long double size_of(const Run& run) const;
  [[nodiscard]] Error of(const Run& run) const;

 private:
  [[nodiscard]] std::vector<BigFloat> measured(std::vector<BigFloat> state) const;
  [[nodiscard]] long double norm_of(std::span<const BigFloat> a, std::span<const BigFloat> b) const;

  ErrorMeasure measure_;
  Progress progress_;
  Constant t_end_;
  std::vector<BigFloat> exact_;
  /// The size of the numbers in which rounding errors are made.
  long double scale_ = 0;
};

}  // namespace driftless::detail
