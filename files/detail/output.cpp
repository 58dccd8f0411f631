#include <cerrno>
#include <cstdio>
#include <thread>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

#include <driftless/files/detail/interruption.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/platform.hpp>
#include <driftless/files/error.hpp>

namespace driftless::detail {
namespace {

[[noreturn]] void refuse(const std::filesystem::path& path, const std::error_code& error) {
  throw InputError(fmt::format("{}: cannot be written: {}", path.string(), error.message()));
}

/// The regular file that `path` names or would make, behind any links. Empty if it is a stream.
std::filesystem::path replaceable_file(std::filesystem::path path) {
  namespace fs = std::filesystem;
  // Linux follows no more links than this either.
  constexpr int most_links = 40;
  std::error_code error;
  if ((fs::exists(path, error) && !fs::is_regular_file(path, error)) ||
      fs::equivalent(path, "/dev/stdout", error))
    return {};
  for (int links = 0; links < most_links; ++links) {
    if (!fs::is_symlink(path, error)) return path;
    const fs::path folder = fs::canonical(fs::absolute(path, error).parent_path(), error);
    // These links stand for open descriptors, which would keep the old file.
    if (is_folder_of_descriptors(folder)) break;
    path = folder / fs::read_symlink(path, error);
  }
  return {};
}

std::size_t thread_number() { return std::hash<std::thread::id>{}(std::this_thread::get_id()); }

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
  temporary += fmt::format(".{}-{}.part", getpid(), thread_number());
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

GrowingFile::GrowingFile(std::filesystem::path path)
    : path_(std::move(path)), target_(replaceable_file(path_)) {
  if (!target_.empty()) {
    if (access(target_.c_str(), W_OK) != 0 && errno != ENOENT)
      refuse(path_, {errno, std::generic_category()});
    part_ = target_.string() + fmt::format(".{}.part", getpid());
  }
  file_ = std::fopen((part_.empty() ? path_ : part_).c_str(), "wbe");
  if (file_ == nullptr) refuse(path_, {errno, std::generic_category()});
  std::error_code error;
  const std::filesystem::file_status old = std::filesystem::status(target_, error);
  if (!error) std::filesystem::permissions(part_, old.permissions(), error);
}

GrowingFile::~GrowingFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  if (!part_.empty()) std::filesystem::remove(part_, ignored);
}

void GrowingFile::write(std::string_view text) {
  if (file_ == nullptr || std::fwrite(text.data(), 1, text.size(), file_) == text.size()) return;
  const int cause = errno;
  std::fclose(std::exchange(file_, nullptr));
  refuse(path_, {cause, std::generic_category()});
}

void GrowingFile::replace_start(std::string_view text) {
  if (file_ != nullptr && std::fseek(file_, 0, SEEK_SET) == 0) write(text);
}

void GrowingFile::finish() {
  if (file_ == nullptr) return;
  if (std::fclose(std::exchange(file_, nullptr)) != 0)
    refuse(path_, {errno, std::generic_category()});
  if (part_.empty()) return;
  std::error_code error;
  std::filesystem::rename(part_, target_, error);
  if (error) refuse(path_, error);
  part_.clear();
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
  const std::filesystem::path trial =
      folder / fmt::format(".driftless-{}-{}", getpid(), thread_number());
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
