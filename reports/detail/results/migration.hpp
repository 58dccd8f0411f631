#pragma once

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// For a check from results without typed verdicts: the verdict that its words describe. This is
/// the only code that reads such words. Empty if the check is about no property.
std::optional<Verdict> verdict_from_words(const Check& check);

}  // namespace driftless::detail
