// Levels and evidence in words. results.json has held these words since its first format.
#pragma once

#include <string>

#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// "4", "every", "only to order 2", ...
std::string level_words(Scale scale, Level level);

/// The same, but plainly "no" where the order is of no interest.
std::string answer_words(Scale scale, Level level);

/// Whether the level says nothing that its scale has words for.
bool says_nothing(Scale scale, Level level);

/// The columns `exact` and `measured`; empty for a route that has nothing to show.
std::string exact_words(const Finding& finding);
std::string measured_words(const Finding& finding);

/// " (slope 4.000)", or how far the leading term of a fit is above its noise.
std::string describe_evidence(const Convergence& convergence, int decimals);

/// "constant S", "separable problems", ...
std::string describe(ProblemClass problem_class);

/// "a(t) = 1/gamma(t), on [o,o]: needed 1/3, found 1/4"
std::string describe(const ExactVerdict::Condition& failure);

/// "B(4), C(2), D(2)"
std::string describe(const StageFacts& facts);

/// "(1 + 1/2 z)/(1 - 1/2 z)"
std::string describe(const StabilityFunction& r);

/// Whether the measured bounds on the conjugate-symplectic order meet.
bool is_decided(const Evidence& conjugacy);

}  // namespace driftless::detail
