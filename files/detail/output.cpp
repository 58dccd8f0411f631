#include <cerrno>
#include <cstdio>

#include <fmt/format.h>
#include <unistd.h>

#include <driftless/files/detail/interruption.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/error.hpp>

namespace driftless::detail {
namespace {

[[noreturn]] void refuse(const std::filesystem::path& path, const std::error_code& error) {
  throw InputError(fmt::format("{}: cannot be written: {}", path.string(), error.message()));
}

}  // namespace

void write_file(const std::filesystem::path& path, std::string_view content) {
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) refuse(path, {errno, std::generic_category()});
  const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size();
  const int cause = errno;
  if (std::fclose(file) != 0 || !written)
    refuse(path, {written ? errno : cause, std::generic_category()});
}

void replace_file(const std::filesystem::path& path, std::string_view content) {
  const Uninterrupted uninterrupted;
  std::filesystem::path temporary = path;
  temporary += fmt::format(".{}-{}.part", getpid(), gettid());
  std::error_code error;
  try {
    write_file(temporary, content);
    std::filesystem::rename(temporary, path, error);
    if (error) refuse(path, error);
  } catch (const InputError&) {
    std::filesystem::remove(temporary, error);
    throw;
  }
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) refuse(path, error);
}

void require_writable(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error))
    refuse(path, std::make_error_code(std::errc::is_a_directory));
  std::filesystem::path folder = std::filesystem::absolute(path, error).parent_path();
  while (!std::filesystem::exists(folder, error) && folder.has_relative_path())
    folder = folder.parent_path();
  // Only an attempt tells, for the superuser and on a read-only file system too.
  const Uninterrupted uninterrupted;
  const std::filesystem::path trial = folder / fmt::format(".driftless-{}-{}", getpid(), gettid());
  std::FILE* file = std::fopen(trial.c_str(), "wb");
  if (file == nullptr) refuse(path, {errno, std::generic_category()});
  std::fclose(file);
  std::filesystem::remove(trial, error);
}

std::string digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;  // FNV-1a
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return fmt::format("{:016x}", hash);
}

}  // namespace driftless::detail
