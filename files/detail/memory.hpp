#pragma once

#include <string>
#include <string_view>

namespace driftless::detail {

/// Throws InputError if `what` needs more bytes than this process can have. Without that, the
/// system would end it some time later, and without a word.
void require_memory(double bytes, std::string_view what);

/// The least limit on memory of this process's control groups and their ancestors, in version 1 or
/// 2; infinite if there is none. `root` is put before every path of the system.
double control_group_limit(const std::string& root = "");

}  // namespace driftless::detail
