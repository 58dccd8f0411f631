// The probes have four variables of size 1, near t = 0, and code can be wrong everywhere else. So
// one simple problem is posed again in other dimensions, at other times and at other magnitudes.
// Most methods then take the very same step, so a difference shows without a reference solution.
#pragma once

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/convergence/order.hpp>

namespace driftless::detail {

/// Adds to a measurement of the order the first variant, if any, on which the order is lower, or on
/// which the steps differ by more than that order allows.
void add_order_on_variants(const Scheme& scheme, const MeasureOptions& options, Measurement& order);

/// Adds to a measurement of a defect that vanishes the first variant, if any, on which it does not.
/// `defect_for` gives nothing for a problem on which the defect has no meaning.
void add_defect_on_variants(const Scheme& scheme, const MeasureOptions& options,
                            const std::function<std::optional<Defect>(const Problem&)>& defect_for,
                            Measurement& measurement);

/// The same for the order on the tree problem, for a stepper whose series was not accepted.
void add_order_on_tree_problem(const Scheme& scheme, const MeasureOptions& options,
                               Measurement& order);

}  // namespace driftless::detail
