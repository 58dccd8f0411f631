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
constexpr std::size_t longest_stem = 80;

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

/// A letter of Latin Extended-A. Where the default fonts lack its mark, it gets the nearest or
/// none.
std::string accented_letter(char32_t code) {
  // Each letter has its accent and its base, or the two letters of a ligature.
  constexpr std::string_view table =
      R"(=A=auAuacAca'C'c^C^c.C.cvCvcvDvd D d=E=euEue.E.ecEcevEve^G^guGug.G.gcGcg^H^h H h)"
      R"(~I~i=I=iuIuicIci.I\iIJij^J^jcKck k'L'lcLclvLvl L l\L\l'N'ncNcnvNvn n N n=O=ouOuo)"
      R"(HOHoOEoe'R'rcRcrvRvr'S's^S^scScsvSvscTctvTvt T t~U~u=U=uuUuurUruHUHucUcu^W^w^Y^y)"
      R"("Y'Z'z.Z.zvZvz)";
  const char accent = table[2 * std::size_t{code - 0x100}];
  const char base = table[2 * std::size_t{code - 0x100} + 1];
  if (accent == ' ') return {base};
  if (accent == '\\') return fmt::format("\\{}{{}}", base);
  if (std::string_view("IiOo").find(accent) != std::string_view::npos) return {accent, base};
  return fmt::format("\\{}{{{}}}", accent, base);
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
                                                       {0xA0, "~"},
                                                       {0x2014, "---"},
                                                       {0x2018, "`"},
                                                       {0x2019, "'"},
                                                       {0x201C, "``"},
                                                       {0x201D, "''"},
                                                       {0x2016, "$\\|$"},
                                                       {0x2032, "$'$"},
                                                       {0x210F, "$\\hbar$"},
                                                       {0x1E8B, "\\.{x}"},
                                                       {0x1E8F, "\\.{y}"},
                                                       {0xB9, "$^1$"},
                                                       {0x2070, "$^0$"},
                                                       {0x207A, "$^+$"},
                                                       {0x207B, "$^-$"},
                                                       {0x2099, "$_n$"},
                                                       {0x1D62, "$_i$"},
                                                       {0x2020, "$\\dagger$"},
                                                       {0x2026, "\\ldots{}"},
                                                       {0xB0, "$^\\circ$"},
                                                       {0xB1, "$\\pm$"},
                                                       {0xB2, "$^2$"},
                                                       {0xB3, "$^3$"},
                                                       {0xB5, "$\\mu$"},
                                                       {0xB7, "$\\cdot$"},
                                                       {0x2192, "$\\to$"},
                                                       {0x2202, "$\\partial$"},
                                                       {0x2207, "$\\nabla$"},
                                                       {0x221A, "$\\surd$"},
                                                       {0x221E, "$\\infty$"},
                                                       {0x2248, "$\\approx$"},
                                                       {0x2260, "$\\ne$"},
                                                       {0x2264, "$\\le$"},
                                                       {0x2265, "$\\ge$"}};
  static const std::vector<std::string> greek = split(
      "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi circ pi rho "
      "varsigma sigma tau upsilon phi chi psi omega",
      ' ');
  if (const auto found = special.find(code); found != special.end()) return found->second;
  if (code < 0x80)
    return std::string_view("&%$#_{}").find(bytes) != std::string_view::npos ? "\\" + bytes : bytes;
  if (code >= 0x3B1 && code <= 0x3C9) return fmt::format("$\\{}$", greek[code - 0x3B1]);
  if (code >= 0x391 && code <= 0x3A9) {
    // The other capitals look like Latin ones, and have no command.
    static const std::vector<std::string> capitals = split(
        R"(A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega)",
        ' ');
    const std::string& capital = capitals[code - 0x391];
    return capital.size() == 1 ? capital : "$" + capital + "$";
  }
  if (code >= 0x2074 && code <= 0x2079)
    return fmt::format("$^{}$", static_cast<unsigned>(code - 0x2070));
  if (code >= 0x2080 && code <= 0x2089)
    return fmt::format("$_{}$", static_cast<unsigned>(code - 0x2080));
  if (code >= 0x100 && code < 0x17F) return accented_letter(code);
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
  // Without a letter other than that of an exponent, a text can name no cell and no function.
  const bool number = field.find_first_not_of("0123456789+-.eE/, ") == std::string::npos &&
                      field.find_first_of("eE") != 1;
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
  std::string stem;
  for (const char c : lower_case(text)) {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  stem.resize(std::min(stem.size(), longest_stem));
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? "item" : stem;
}

bool is_plain_stem(std::string_view text) {
  return !text.empty() && text.size() <= longest_stem && text.find_first_of("-_.") != 0 &&
         lower_case(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") ==
             std::string::npos;
}

std::string shell_word(std::string_view text) {
  const bool is_plain = lower_case(text).find_first_not_of(
                            "abcdefghijklmnopqrstuvwxyz0123456789-_.,:=/+") == std::string::npos;
  return is_plain ? std::string(text) : "'" + replaced(std::string(text), "'", R"('\'')") + "'";
}

}  // namespace driftless::detail
