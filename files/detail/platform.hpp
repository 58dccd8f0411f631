// All that is asked of Linux or glibc alone. Each has a way by POSIX beside it, which is taken on
// another system, or if DRIFTLESS_POSIX_ONLY is defined.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <spawn.h>

namespace driftless::detail {

/// A pipe that no child inherits. False if it could not be made.
bool open_private_pipe(std::array<int, 2>& ends);

/// Makes the command start in `folder`, by one of the two.
void start_in_folder(posix_spawn_file_actions_t& actions, std::vector<std::string>& command,
                     const std::filesystem::path& folder);

/// The program or the shared object that holds this code, if that can be found.
std::optional<std::filesystem::path> file_of_this_code();

/// Whether the links in this folder stand for open descriptors.
bool is_folder_of_descriptors(const std::filesystem::path& folder);

/// The least limit on memory of this process's control groups and their ancestors, in version 1 or
/// 2; infinite if there is none. `root` is put before every path of the system.
double control_group_limit(const std::string& root = "");

/// Asks the allocator not to hand large blocks back to the system, where it can be asked.
void keep_freed_memory();

}  // namespace driftless::detail
