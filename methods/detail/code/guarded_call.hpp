// A user's solver in this process may crash or never return. A test run should still say which call
// did that, so the call is abandoned and the run goes on. What the solver had allocated is lost.
#pragma once

#include <functional>

namespace driftless::detail {

/// Throws ProgramFailure if `call` raises a fatal signal, and ProgramHang if it goes for `timeout`
/// seconds without note_progress(). Only one thread may be in here at a time.
void guarded_call(const std::function<void()>& call, double timeout);

void note_progress();

}  // namespace driftless::detail
