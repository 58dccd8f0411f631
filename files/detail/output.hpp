#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace driftless::detail {

/// Throws InputError, with the system's reason, if not every byte reaches the disk.
void write_file(const std::filesystem::path& path, std::string_view content);

/// The same, but the old file stays until the new one is whole.
void replace_file(const std::filesystem::path& path, std::string_view content);

/// A file that is written piece by piece, under a name that ends in ".part" until it is whole. A
/// pipe, a device or an open descriptor is written directly. Throws as write_file does.
class GrowingFile {
 public:
  explicit GrowingFile(std::filesystem::path path);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  /// Removes what was written, unless it is finished.
  ~GrowingFile();

  void write(std::string_view text);
  /// Writes over its first bytes, unless it is a pipe. Only finish() may follow.
  void replace_start(std::string_view text);
  /// Puts it in the place of any older file. Does nothing once a write has failed.
  void finish();

 private:
  std::filesystem::path path_, target_, part_;
  std::FILE* file_ = nullptr;
};

void make_folder(const std::filesystem::path& path);
/// Throws InputError unless a file could be made there, once its folders are.
void require_writable(const std::filesystem::path& path);

/// 16 hexadecimal digits, the same on every machine.
std::string digest(std::string_view text);

}  // namespace driftless::detail
