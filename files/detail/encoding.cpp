#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>

#include <fmt/format.h>
#include <iconv.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/error.hpp>

namespace driftless::detail {
namespace {

std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(3 * bytes.size() + 4, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t from_left = input.size();
  std::size_t to_left = output.size();
  const std::size_t status = iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  if (status == static_cast<std::size_t>(-1)) return std::nullopt;
  output.resize(output.size() - to_left);
  return output;
}

/// A file may have been edited on several systems. The last encoding takes any bytes.
std::string convert_by_lines(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    std::optional<std::string> decoded;
    if (std::ranges::all_of(line, [](unsigned char c) { return c < 128; })) decoded = line;
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "CP932", "ISO-8859-1"}) {
      if (!decoded) decoded = convert(line, encoding);
    }
    text += decoded.value_or("");
  }
  return text;
}

const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::optional<std::string> decoded;
  if (const char* wide = wide_encoding(bytes)) {
    decoded = convert(bytes, wide);
  } else {
    if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
    decoded = convert(bytes, "UTF-8");
    if (!decoded) decoded = convert_by_lines(bytes);
  }
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError("this is not a text file; save it as UTF-8");
  }
  std::string_view rest = *decoded;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] != '\r') {
      text += rest[i];
    } else if (i + 1 == rest.size() || rest[i + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

std::string read_file(const std::filesystem::path& path, std::size_t limit) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(fmt::format("{}: is a folder, not a file", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(fmt::format("{}: cannot be read: {}", path.string(),
                                 std::generic_category().message(errno)));
  }
  std::string bytes;
  std::array<char, 1U << 16U> buffer{};
  while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {
    bytes.append(buffer.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > limit) {
      throw InputError(
          fmt::format("{}: is larger than the limit of {} MiB", path.string(), limit >> 20U));
    }
  }
  return bytes;
}

}  // namespace driftless::detail
