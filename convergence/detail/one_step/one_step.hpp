#pragma once

#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/order.hpp>

// Verdicts from single steps, taken near the start of a problem and at places all over its orbit.

namespace driftless::detail {

/// The order of the error of one step.
Convergence measure_local_order(const Scheme& scheme, const Problem& problem,
                                const MeasureOptions& options);

/// The lowest order on the problem of `options`, or else on the probes, from steps alone.
Measurement measure_order_by_steps(const Scheme& scheme, const MeasureOptions& options);

/// Whether each defect vanishes, and else its order. Rounded coefficients are restored first.
Measurement measure_defects(const Scheme& scheme, const std::vector<DefectOnProblem>& defects,
                            const MeasureOptions& options);

/// Runs `measure(scheme, index, options)` for each of `problems`, on the restored scheme. A
/// NumericalError makes a measurement inconclusive.
Measurement measure_each(
    const Scheme& scheme, const std::vector<Problem>& problems, const MeasureOptions& options,
    const std::function<Convergence(const Scheme&, std::size_t, const MeasureOptions&)>& measure);

}  // namespace driftless::detail
