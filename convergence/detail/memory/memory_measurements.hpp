// What is measured in another way for a method with memory.
#pragma once

#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/order.hpp>

namespace driftless::detail {

/// The root condition, for the recurrence that a change of the past follows as h tends to 0. Empty
/// if steps fail, or the scalars have too few digits.
std::optional<bool> measure_zero_stability(const Scheme& scheme, const Progress& heartbeat);

/// The order of a defect of the underlying one-step method, from short steps with a smooth past.
/// That method is only a formal series, so no defect of it can be seen to vanish.
Convergence defect_of_underlying_method(const Scheme& scheme, const DefectOnProblem& task,
                                        const MeasureOptions& options);

/// The order of the error over a fixed short time, which sees the starter and the carried stages.
Convergence order_of_short_runs(const Scheme& scheme, const Problem& problem,
                                const MeasureOptions& options);

/// The order of the starter on the problem; empty for the exact flow, or if it cannot be told.
std::optional<int> order_of_starter(const Scheme& scheme, const Problem& problem,
                                    const MeasureOptions& options);

/// The change of the formula `conserved` from one step to the next.
Defect change_of_conserved();

}  // namespace driftless::detail
