#include <algorithm>
#include <charconv>
#include <numeric>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>

namespace driftless::detail {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t changed = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({changed, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (true) {
    const auto end = text.find(separator);
    parts.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string replaced(std::string text, std::string_view old, std::string_view other) {
  std::size_t at = text.find(old);
  if (at == std::string::npos) return text;
  std::string result;
  std::size_t done = 0;
  for (; at != std::string::npos; at = text.find(old, done)) {
    result.append(text, done, at - done).append(other);
    done = at + old.size();
  }
  return result.append(text, done);
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) result += separator;
    result += parts[i];
  }
  return result;
}

std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& known) {
  constexpr std::size_t longest = 80;
  const std::string typed = lower_case(name.substr(0, longest));
  const std::string* nearest = nullptr;
  std::size_t best = longest;
  for (const std::string& candidate : known) {
    const std::string other = lower_case(std::string_view(candidate).substr(0, longest));
    std::size_t distance = edit_distance(typed, other);
    if (typed.size() > 2 && other.starts_with(typed)) distance = std::min<std::size_t>(distance, 2);
    if (distance < best) {
      best = distance;
      nearest = &candidate;
    }
  }
  std::string message = fmt::format("unknown {} '{}'", kind, name);
  if (nearest == nullptr) return message;
  // A reader lists a key as often as it has asked for it.
  constexpr std::size_t most_choices = 24;
  std::vector<std::string> choices;
  for (const std::string& candidate : known) {
    if (choices.size() <= most_choices && std::ranges::count(choices, candidate) == 0)
      choices.push_back(candidate);
  }
  if (best > (typed.size() + 1) / 2 && choices.size() <= most_choices) {
    return fmt::format("{}; the choices are {}", message, joined(choices));
  }
  return fmt::format("{}; did you mean '{}'?", message, *nearest);
}

std::size_t choose(std::string_view kind, std::string_view name,
                   const std::vector<std::string>& known) {
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (lower_case(known[i]) == lower_case(trimmed(name))) return i;
  }
  throw InputError(unknown_name(kind, name, known));
}

std::string scientific(long double value, int digits) {
  if (value == 0) return "0";
  // fmt 9 loses a digit of a long double that rounds up to a power of ten.
  constexpr int sign_point_and_exponent = 12;
  std::string text(static_cast<std::size_t>(digits + sign_point_and_exponent), ' ');
  const auto written = std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::scientific, digits - 1);
  text.resize(static_cast<std::size_t>(written.ptr - text.data()));
  return text;
}

}  // namespace driftless::detail
