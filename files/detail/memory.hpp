#pragma once

#include <string_view>

namespace driftless::detail {

/// Throws InputError if `what` needs more bytes than this process can have. Without that, the
/// system would end it some time later, and without a word.
void require_memory(double bytes, std::string_view what);

}  // namespace driftless::detail
