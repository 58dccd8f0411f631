#include <algorithm>
#include <array>

#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

constexpr std::array<std::string_view, 4> signs{"+", "-", "\u2212", "\u2013"};
constexpr std::array<std::string_view, 11> other_operators{
    "*", "/", "^", ".*", "./", ".^", "\u00B7", "\u00D7", "\u00F7", "\u22C5", "\u2217"};

int depth_change(char c) { return (c == '(' || c == '[' ? 1 : 0) - (c == ')' || c == ']' ? 1 : 0); }

template <class Test>
bool is_any_operator(Test test) {
  return std::ranges::any_of(signs, test) || std::ranges::any_of(other_operators, test);
}

/// Whether the text ends with a number and the letter of its exponent, and not with a name.
bool ends_with_exponent_letter(std::string_view text) {
  if (!text.ends_with('e') && !text.ends_with('E')) return false;
  text.remove_suffix(1);
  const std::size_t last = text.find_last_not_of("0123456789.");
  if (last == std::string_view::npos) return !text.empty();
  return last + 1 < text.size() && word_letters.find(text[last]) == std::string_view::npos &&
         static_cast<unsigned char>(text[last]) < 0x80;
}

}  // namespace

bool ends_with_operator(std::string_view text) {
  return is_any_operator([&](std::string_view sign) { return trimmed(text).ends_with(sign); });
}

bool is_product(std::string_view text) {
  int depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    depth += depth_change(text[k]);
    const bool is_sign = std::ranges::any_of(
        signs, [&](std::string_view sign) { return text.substr(k).starts_with(sign); });
    if (is_sign && k > 0 && depth == 0 && !ends_with_exponent_letter(text.substr(0, k)))
      return false;
  }
  return true;
}

bool has_digit_groups(const std::vector<std::string>& pieces) {
  for (std::size_t k = 1; k < pieces.size(); ++k) {
    const std::string& first = pieces[k - 1];
    const std::size_t point = first.find_last_not_of("0123456789");
    const std::size_t group =
        point != std::string::npos && first[point] == '.' ? first.size() - point - 1 : 0;
    const std::size_t digits =
        std::min(pieces[k].find_first_not_of("0123456789"), pieces[k].size());
    if (group >= 3 && digits == pieces[k].size() && digits >= 3 && digits <= group) return true;
  }
  return false;
}

void convert_to_real(PastedValue& list) {
  for (PastedValue& entry : list.children) entry.code = "dble(" + entry.text + ")";
}

std::vector<std::string> split_at_blanks(std::string_view text, bool at_signs) {
  std::vector<std::string> pieces(1);
  int depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const std::string_view rest = text.substr(k);
    const auto starts = [&](std::string_view sign) { return rest.starts_with(sign); };
    const auto is_unary = [&](std::string_view sign) {
      return starts(sign) && !rest.substr(sign.size()).starts_with(' ');
    };
    if (depth == 0 && k > 0 && text[k - 1] == ' ' && text[k] != ' ' &&
        !ends_with_operator(pieces.back()) &&
        (!is_any_operator(starts) || (at_signs && std::ranges::any_of(signs, is_unary))))
      pieces.emplace_back();
    depth += depth_change(text[k]);
    pieces.back() += text[k];
  }
  for (std::string& piece : pieces) piece = trimmed(piece);
  return pieces;
}

void apply_factors(PastedValue& value, const std::string& before, const std::string& after) {
  for (PastedValue& child : value.children) apply_factors(child, before, after);
  if (value.kind == PastedValue::Kind::array || value.text == "0") return;
  const std::string text = value.kind == PastedValue::Kind::string
                               ? value.text.substr(1, value.text.size() - 2)
                               : value.text;
  // What stood in quotes is exact, whatever the language.
  if (value.kind == PastedValue::Kind::string) value.code = "exact";
  if (!value.code.empty()) value.code = before + "(" + value.code + ")" + after;
  value.text = before + (before.empty() && is_product(text) ? text : "(" + text + ")") + after;
  value.kind = PastedValue::Kind::bare;
}

std::string without_conversions(std::string text) {
  if (text.find('=') != std::string::npos) return text;
  for (std::size_t k = 0; (k = text.find_first_of("ST", k)) != std::string::npos; ++k) {
    const std::size_t end = text.find_first_not_of("0123456789.e+-/ ", k + 2);
    if ((k == 0 || word_letters.find(text[k - 1]) == std::string_view::npos) &&
        text.compare(k + 1, 1, "(") == 0 && end != std::string::npos && text[end] == ')') {
      const std::size_t module = text.substr(0, k).ends_with("sp.") ? 3 : 0;
      text.erase(k -= module, module + 1);
    }
  }
  return text;
}

}  // namespace driftless::detail
