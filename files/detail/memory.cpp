#include <algorithm>

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <driftless/files/detail/memory.hpp>
#include <driftless/files/detail/platform.hpp>
#include <driftless/files/error.hpp>

namespace driftless::detail {
namespace {

double available_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  // Containers and batch systems set this.
  return std::min(bytes, control_group_limit());
}

}  // namespace

void require_memory(double bytes, std::string_view what) {
  constexpr double too_little_to_ask = 1e8;
  if (bytes < too_little_to_ask || bytes <= available_bytes()) return;
  throw InputError(
      fmt::format("{} needs about {:.1f} GB of memory, and the limit here is {:.1f} GB", what,
                  bytes / 1e9, available_bytes() / 1e9));
}

}  // namespace driftless::detail
