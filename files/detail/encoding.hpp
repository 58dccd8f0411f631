#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace driftless::detail {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32, Windows-1252 or Shift-JIS with any line
/// ends.
std::string decode_text(std::string_view bytes);

/// The bytes of a file of at most `limit` bytes. Throws InputError.
std::string read_file(const std::filesystem::path& path, std::size_t limit);

}  // namespace driftless::detail
