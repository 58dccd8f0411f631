#include <driftless/numerics/detail/compiled/machine_code.hpp>

namespace driftless::detail {

// x86_code.cpp takes the place of this, where it is linked.
[[gnu::weak]] void MachineCode::compile(const std::function<void(Recording&)>& /*record*/) {}

}  // namespace driftless::detail
