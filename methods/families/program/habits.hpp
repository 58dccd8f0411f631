#pragma once

#include <driftless/methods/families/program/outside_code.hpp>

namespace driftless::detail {

/// Takes trial steps on a probe. Throws ProgramFailure if they make no sense.
StepHabits observe_habits(const OutsideCode& code);

}  // namespace driftless::detail
