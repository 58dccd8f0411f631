#include <algorithm>
#include <cmath>
#include <fstream>

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <driftless/files/detail/platform.hpp>
#include <driftless/files/detail/text.hpp>

#if defined(__linux__) && defined(__GLIBC__) && !defined(DRIFTLESS_POSIX_ONLY)
#define DRIFTLESS_HAS_LINUX_CALLS
#include <malloc.h>
#endif

namespace driftless::detail {
namespace {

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

// Another system has none of these files, and so no limit.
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

bool is_folder_of_descriptors(const std::filesystem::path& folder) {
  return folder.string().starts_with("/proc/") || folder == "/dev/fd";
}

std::optional<std::filesystem::path> file_of_this_code() {
  static const char landmark = 0;
  // For a program this is the word that it was started by, which need not be a path.
  if (Dl_info object{}; dladdr(&landmark, &object) != 0 && object.dli_fname != nullptr &&
                        std::filesystem::path(object.dli_fname).is_absolute())
    return object.dli_fname;
#ifdef DRIFTLESS_HAS_LINUX_CALLS
  return "/proc/self/exe";
#else
  return std::nullopt;
#endif
}

#ifdef DRIFTLESS_HAS_LINUX_CALLS

bool open_private_pipe(std::array<int, 2>& ends) { return pipe2(ends.data(), O_CLOEXEC) == 0; }

void start_in_folder(posix_spawn_file_actions_t& actions, std::vector<std::string>& /*command*/,
                     const std::filesystem::path& folder) {
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
}

void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
}

#else

// A child that another thread starts between these calls does inherit the pipe.
bool open_private_pipe(std::array<int, 2>& ends) {
  return pipe(ends.data()) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
         fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

void start_in_folder(posix_spawn_file_actions_t& /*actions*/, std::vector<std::string>& command,
                     const std::filesystem::path& folder) {
  command.insert(command.begin(), {"/bin/sh", "-c", R"(cd -- "$0" && exec "$@")", folder.string()});
}

void keep_freed_memory() {}

#endif

}  // namespace driftless::detail
