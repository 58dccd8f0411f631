#pragma once

#include <optional>
#include <vector>

#include <driftless/convergence/convergence.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless {

struct MeasureOptions {
  /// Empty: the generic probes.
  std::optional<Problem> problem = std::nullopt;
  /// Empty: whatever each step size needs.
  std::optional<Precision> precision = std::nullopt;
  Progress progress = {};
  /// The end of the orbit over which the test points are spread. Empty: the problem's own.
  std::optional<Constant> t_end = std::nullopt;
};

/// The order of the error of one step. In double its terms are fitted. Where too few digits leave
/// it open, the series of code or the global error over a short time decides instead.
Measurement measure_order(const Scheme& scheme, const MeasureOptions& options = {});

/// The order of the error at `t_end`, for the given steps, or else for ever smaller ones until the
/// slope settles.
Convergence measure_global_order(const Scheme& scheme, const Problem& problem,
                                 const Constant& t_end, const std::vector<Constant>& steps,
                                 Precision precision, const Progress& progress = {});

/// The same for the problem and the end time of `options`. Without a precision there, each run gets
/// the narrowest that resolves its error.
Convergence measure_global_order(const Scheme& scheme, const std::vector<Constant>& steps,
                                 const MeasureOptions& options);

/// A step h, then -h. The method is symmetric if the defect vanishes.
Measurement measure_symmetry(const Scheme& scheme, const MeasureOptions& options = {});

/// The change of the invariants in one step. The method conserves them if it vanishes.
/// Without a problem, energy is measured where S varies only if the method is given S or H.
Measurement measure_conservation(const Scheme& scheme, Conservation what,
                                 const MeasureOptions& options = {});

/// The same for one invariant, by its name.
Measurement measure_conservation(const Scheme& scheme, const std::string& invariant,
                                 const MeasureOptions& options = {});

}  // namespace driftless
