#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace driftless::detail {

/// Throws InputError, with the system's reason, if not every byte reaches the disk.
void write_file(const std::filesystem::path& path, std::string_view content);

/// The same, but the old file stays until the new one is whole.
void replace_file(const std::filesystem::path& path, std::string_view content);

void make_folder(const std::filesystem::path& path);
/// Throws InputError unless a file could be made there, once its folders are.
void require_writable(const std::filesystem::path& path);

/// 16 hexadecimal digits, the same on every machine.
std::string digest(std::string_view text);

}  // namespace driftless::detail
