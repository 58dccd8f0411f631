// The one place where evidence becomes a verdict. docs/verdicts.md has its rules.
#pragma once

#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// Puts a claim, or none, to the routes that the subject's options allow.
Finding judge(Subject& subject, const Property& property, std::optional<Level> claimed);

/// The same for what the scheme itself claims.
Finding judge(Subject& subject, const Property& property);

/// The same for a measurement that the caller has made, such as that of a global error.
Finding judge(const Measurement& measurement, const Property& property,
              std::optional<Level> claimed);

/// Every property that is claimed, or applies and has something to show, except the long runs.
/// Each is added as it is reached, so that a time limit loses none.
void judge_all(Subject& subject, std::vector<Finding>& findings);

}  // namespace driftless::detail
