#pragma once

#include <driftless/convergence/order.hpp>

namespace driftless::detail {

/// The order of the error at `t_end`. Without `steps`, they start from the problem's time scale.
/// With `cross_check`, a slope below the order of one step is not taken for the limit.
Convergence fit_global_error(const Scheme& scheme, const Problem& problem, const Constant& t_end,
                             const std::vector<Constant>& steps, const MeasureOptions& options,
                             bool cross_check);

}  // namespace driftless::detail
