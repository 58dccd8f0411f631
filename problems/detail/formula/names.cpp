#include <charconv>

#include <fmt/format.h>

#include <driftless/problems/detail/formula/lexer.hpp>
#include <driftless/problems/detail/formula/names.hpp>

namespace driftless::detail {

std::string element_name(const std::string& array, long index) {
  if (index < 0) return fmt::format("{}_m{}", array, -index);
  return fmt::format("{}{}{}", array, is_digit(array.back()) ? "_" : "", index);
}

std::optional<long> index_in_name(const std::string& name, const std::string& array,
                                  IndexRange range) {
  if (!name.starts_with(array)) return std::nullopt;
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  long size = 0;
  std::from_chars(name.data() + digits, name.data() + name.size(), size);
  for (const long index : {size, -size}) {
    if (range.first <= index && index <= range.last && element_name(array, index) == name)
      return index;
  }
  return std::nullopt;
}

std::optional<NodeId> Names::value_of(const std::string& name) const {
  if (const auto found = values.find(name); found != values.end()) return found->second;
  for (const auto& [array_name, array] : arrays) {
    if (!array.names_its_elements) continue;
    if (const std::optional<long> index = index_in_name(name, array_name, array.range))
      return array.elements[array.range.position(*index)];
  }
  return std::nullopt;
}

bool Names::has(const std::string& name) const {
  return value_of(name) || arrays.contains(name) || indexed.contains(name);
}

}  // namespace driftless::detail
