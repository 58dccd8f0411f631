// What evidence implies for a claim. These are the rules of docs/verdicts.md, in their order.
#pragma once

#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// Scope. Evidence about a wider class of problems than `claimed_for` bounds the level from below.
/// Evidence about a narrower class, which leaves out some of the `probes`, bounds it from above.
void apply_scope(Evidence& exact, ProblemClass claimed_for, const std::vector<Problem>& probes);

/// On the probes within the scope of the series, the routes must still agree.
void compare_within_scope(Evidence& exact, Evidence& measured, const std::vector<Problem>& probes);

/// Resolution. Where a defect would be too small to measure, the measurement does not count.
void apply_resolution(Subject& subject, const Evidence& exact, Evidence& measured);

/// Other causes. A defect that the rounding of the coefficients may explain, or an iteration that
/// has not converged, refutes no claim.
void apply_other_causes(const Subject& subject, Finding& finding);

/// The order of a method with memory is that of its runs. It is 0 without zero-stability, and at
/// most q + 1 with a starter of order q.
void apply_memory(Subject& subject, Finding& finding);

}  // namespace driftless::detail
