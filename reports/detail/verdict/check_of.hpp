#pragma once

#include <driftless/reports/results.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

Check make_check(const std::string& subject, const std::string& property);

/// The finding as a row of results, in words and as a typed verdict.
Check check_of(const std::string& subject, const Finding& finding);

/// The typed part alone.
Verdict verdict_of(const Finding& finding);

/// Its reasons, with semicolons between.
std::string note_on(const Verdict& verdict);

/// Check::level, which a baseline compares: the order that is known to hold.
std::optional<int> baseline_level(Level level);

}  // namespace driftless::detail
