#include <cerrno>
#include <cstdio>

#include <fmt/format.h>
#include <unistd.h>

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

std::string digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;  // FNV-1a
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return fmt::format("{:016x}", hash);
}

}  // namespace driftless::detail
