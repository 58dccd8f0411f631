#pragma once

#include <cstdint>

#include <driftless/methods/method.hpp>

namespace driftless::detail {

/// What a change of coordinates is to make of a method.
enum class ProcessingAim : std::uint8_t { symplectic, exact };

/// chi^-1 . Phi . chi, for a method whose rounded numbers are already restored. Throws InputError
/// if it has no series from which to find chi. The family `processed` defines this.
Method processed_method(const Method& restored, ProcessingAim aim);

/// Whether that chi is the identity.
bool is_unchanged_by_processing(const Method& processed);

}  // namespace driftless::detail
