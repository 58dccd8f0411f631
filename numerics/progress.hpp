#pragma once

#include <functional>

namespace driftless {

/// Told the fraction done, from 0 to 1, now and then. May be empty; may throw to cancel the work.
using Progress = std::function<void(double)>;

}  // namespace driftless
