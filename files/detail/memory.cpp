#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <vector>

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <driftless/files/detail/memory.hpp>
#include <driftless/files/detail/text.hpp>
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

bool lists_memory(const std::string& controllers) {
  return std::ranges::count(split(controllers, ','), "memory") > 0;
}

/// Where a group of a hierarchy, with all below it, appears among the files.
struct GroupMount {
  std::filesystem::path group, folder;
};

std::vector<GroupMount> group_mounts(const std::string& root, bool is_unified) {
  std::vector<GroupMount> mounts;
  std::ifstream file(root + "/proc/self/mountinfo");
  // proc(5): the fourth and fifth fields, and the last three: the type, the source and the options.
  for (std::string line; std::getline(file, line);) {
    const std::vector<std::string> fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    if (is_unified ? type == "cgroup2" : type == "cgroup" && lists_memory(fields.back()))
      mounts.push_back({fields[3], root + fields[4]});
  }
  if (mounts.empty())
    mounts.push_back({"/", root + "/sys/fs/cgroup" + (is_unified ? "" : "/memory")});
  return mounts;
}

/// The least limit in the files `name` from the top of `mount` down to `group`.
double least_limit(const GroupMount& mount, const std::filesystem::path& group, const char* name) {
  const auto limit_in = [&](const std::filesystem::path& folder) {
    double bytes = 0;
    return std::ifstream(folder / name) >> bytes ? bytes : HUGE_VAL;
  };
  std::filesystem::path folder = mount.folder;
  double least = limit_in(folder);
  for (const std::filesystem::path& part : group.lexically_relative(mount.group)) {
    if (part == "..") return HUGE_VAL;  // The mount shows other groups than ours.
    least = std::min(least, limit_in(folder /= part));
  }
  return least;
}

}  // namespace

double control_group_limit(const std::string& root) {
  double least = HUGE_VAL;
  std::ifstream file(root + "/proc/self/cgroup");
  // cgroups(7): each line is number:controllers:group, and version 2 names no controllers.
  for (std::string number, controllers, group; std::getline(file, number, ':') &&
                                               std::getline(file, controllers, ':') &&
                                               std::getline(file, group);) {
    const bool is_unified = controllers.empty();
    if (!is_unified && !lists_memory(controllers)) continue;
    const char* name = is_unified ? "memory.max" : "memory.limit_in_bytes";
    for (const GroupMount& mount : group_mounts(root, is_unified))
      least = std::min(least, least_limit(mount, group, name));
  }
  return least;
}

void require_memory(double bytes, std::string_view what) {
  constexpr double too_little_to_ask = 1e8;
  if (bytes < too_little_to_ask || bytes <= available_bytes()) return;
  throw InputError(
      fmt::format("{} needs about {:.1f} GB of memory, and the limit here is {:.1f} GB", what,
                  bytes / 1e9, available_bytes() / 1e9));
}

}  // namespace driftless::detail
