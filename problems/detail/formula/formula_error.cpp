#include <algorithm>

#include <fmt/format.h>

#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {

void fail_at(const Entry& entry, const FormulaError& error) {
  constexpr std::size_t reach = 60;
  const auto continues_character = [](char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U;
  };
  const std::string_view text = entry.content;
  const std::size_t offset = std::min(error.offset(), text.size());
  std::size_t first = offset;
  while (first > 0 && text[first - 1] != '\n' &&
         (offset - first < reach || continues_character(text[first]))) {
    --first;
  }
  std::size_t last = offset;
  while (last < text.size() && text[last] != '\n' &&
         (last - offset < reach || continues_character(text[last]))) {
    ++last;
  }
  const auto column = std::ranges::count_if(text.substr(first, offset - first),
                                            [&](char c) { return !continues_character(c); });
  Entry place = entry;
  const auto lines_below = static_cast<std::size_t>(std::ranges::count(text.substr(offset), '\n'));
  if (entry.last_line >= entry.line + lines_below) place.line = entry.last_line - lines_below;
  place.fail(fmt::format("{}\n    {}\n    {:>{}}", error.what(), text.substr(first, last - first),
                         '^', column + 1));
}

}  // namespace driftless::detail
