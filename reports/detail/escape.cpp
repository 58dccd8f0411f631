#include <algorithm>
#include <array>
#include <bit>
#include <map>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>

namespace driftless::detail {
namespace {

constexpr char32_t replacement = 0xFFFD;

/// Takes one character off the front of `text`.
char32_t take_character(std::string_view& text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const auto length = static_cast<std::size_t>(std::countl_one(byte(0)));
  char32_t code = byte(0) & (0x7FU >> length);
  bool valid = length == 0 || (length >= 2 && length <= 4 && length <= text.size());
  for (std::size_t i = 1; valid && i < length; ++i) {
    valid = (byte(i) & 0xC0U) == 0x80U;
    code = (code << 6U) | (byte(i) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  valid = valid && code >= smallest.at(length) && code <= 0x10FFFF &&
          (code < 0xD800 || code > 0xDFFF) && code != 0xFFFE && code != 0xFFFF;
  text.remove_prefix(valid ? std::max<std::size_t>(length, 1) : 1);
  return valid ? code : replacement;
}

/// `rule(code, bytes)` gives what stands for each character.
template <class Rule>
std::string translated(std::string_view text, Rule rule) {
  std::string result;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t code = take_character(text);
    if (code < ' ' || (code >= 0x7F && code < 0xA0)) {
      result += ' ';
    } else {
      result += rule(
          code, std::string(code == replacement ? "\uFFFD"
                                                : before.substr(0, before.size() - text.size())));
    }
  }
  return result;
}

std::string with_table(std::string_view text, const std::map<char32_t, const char*>& table) {
  return translated(text, [&](char32_t code, const std::string& bytes) {
    const auto found = table.find(code);
    return found == table.end() ? bytes : found->second;
  });
}

std::string latex_character(char32_t code, const std::string& bytes) {
  static const std::map<char32_t, const char*> special{{'\\', "\\textbackslash{}"},
                                                       {'~', "\\textasciitilde{}"},
                                                       {'^', "\\textasciicircum{}"},
                                                       {'<', "\\textless{}"},
                                                       {'>', "\\textgreater{}"},
                                                       {'|', "\\textbar{}"},
                                                       {'`', "\\textasciigrave{}"},
                                                       {'"', "\\texttt{\"}"},
                                                       {'[', "{[}"},
                                                       {']', "{]}"},
                                                       {'*', "{*}"},
                                                       {0x2212, "$-$"},
                                                       {0x2013, "--"},
                                                       {0xA0, "~"}};
  static const std::vector<std::string> greek = split(
      "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi circ pi rho "
      "varsigma sigma tau upsilon phi chi psi omega",
      ' ');
  if (const auto found = special.find(code); found != special.end()) return found->second;
  if (code < 0x80)
    return std::string_view("&%$#_{}").find(bytes) != std::string_view::npos ? "\\" + bytes : bytes;
  if (code >= 0x3B1 && code <= 0x3C9) return fmt::format("$\\{}$", greek[code - 0x3B1]);
  // LaTeX's default fonts have the Latin-1 letters but for eth and thorn.
  const char32_t upper = code & ~char32_t{0x20};
  if (code >= 0xC0 && code <= 0xFF && upper != 0xD0 && upper != 0xDE) return bytes;
  return fmt::format("{{[}}U+{:04X}{{]}}", static_cast<unsigned>(code));
}

}  // namespace

std::string one_line(std::string_view text) { return with_table(text, {}); }

std::string xml_text(std::string_view text) {
  return with_table(
      text, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string markdown_text(std::string_view text) {
  return translated(text, [](char32_t code, const std::string& bytes) {
    if (code == '<' || code == '>' || code == '&') return xml_text(bytes);
    return std::string_view("\\`*_[]|#~$@").find(bytes) != std::string_view::npos ? "\\" + bytes
                                                                                  : bytes;
  });
}

std::string latex_text(std::string_view text) { return translated(text, latex_character); }

std::string csv_field(std::string_view text) {
  std::string field(trimmed(one_line(text)));
  const bool number = field.find_first_not_of("0123456789+-.eE") == std::string::npos;
  if (field.find_first_of("=+-@") == 0 && !number) field.insert(0, "'");
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  return '"' + with_table(field, {{'"', "\"\""}}) + '"';
}

std::string gnuplot_string(std::string_view text) {
  // gnuplot's SVG terminal lets "&#x" through as markup, and its scanner trips over doubled
  // apostrophes at the start of a string.
  std::string safe = with_table(text, {{'\'', "\u2019"}});
  for (auto at = safe.find("&#"); at != std::string::npos; at = safe.find("&#", at + 1)) {
    safe.insert(at + 1, "\u200B");
  }
  return "'" + safe + "'";
}

std::string file_stem(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string stem;
  for (const char c : lower_case(text)) {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  stem.resize(std::min(stem.size(), longest));
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? "item" : stem;
}

}  // namespace driftless::detail
