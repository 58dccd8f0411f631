#include <algorithm>
#include <cctype>
#include <map>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/printed/latex_table.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

const std::map<std::string_view, std::string_view> greek_letters{
    {"alpha", "\u03B1"}, {"beta", "\u03B2"},  {"gamma", "\u03B3"},  {"delta", "\u03B4"},
    {"eta", "\u03B7"},   {"theta", "\u03B8"}, {"kappa", "\u03BA"},  {"lambda", "\u03BB"},
    {"mu", "\u03BC"},    {"nu", "\u03BD"},    {"xi", "\u03BE"},     {"pi", "\u03C0"},
    {"rho", "\u03C1"},   {"sigma", "\u03C3"}, {"tau", "\u03C4"},    {"phi", "\u03C6"},
    {"omega", "\u03C9"}, {"zeta", "\u03B6"},  {"epsilon", "\u03B5"}};

bool is_whole_number(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// In brackets, unless it is one number or name.
std::string as_one_factor(const std::string& text) {
  return text.find_first_of("+-*/^") == std::string::npos ? text : "(" + text + ")";
}

/// Braces that belong to no command print nothing, so they are read as nothing.
class LatexFormula {
 public:
  LatexFormula(std::string_view text, const IsDefined& is_defined, std::size_t depth)
      : rest_(text), is_defined_(is_defined), depth_(depth) {
    if (depth > limits::nesting)
      throw InputError(fmt::format("nested more than {} deep", limits::nesting));
  }

  std::string read() {
    while (true) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t{}"), rest_.size()));
      if (rest_.empty()) return std::move(text_);
      const auto next = static_cast<unsigned char>(rest_.front());
      if (next == '\\') {
        command(take_latex_command(rest_));
      } else if (std::isdigit(next) != 0 || next == '.') {
        number();
      } else if (std::isalpha(next) != 0) {
        name(std::string(take_run(word_letters.substr(0, word_letters.size() - 1))), "");
      } else {
        symbol();
      }
    }
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_run(std::string_view letters) {
    return take(rest_.find_first_not_of(letters));
  }

  /// As in TeX, an argument without braces is one character or one command.
  std::string_view take_argument() {
    take_run(" \t");
    if (rest_.starts_with('{')) return take_latex_group(rest_, '{', '}');
    return rest_.starts_with('\\') ? take_latex_command(rest_) : take(1);
  }

  [[nodiscard]] std::string formula(std::string_view argument) const {
    std::string text = LatexFormula(argument, is_defined_, depth_ + 1).read();
    if (text.empty()) throw InputError("an argument is missing");
    return text;
  }

  /// Writes the product that two factors side by side stand for.
  void append_factor(const std::string& factor) {
    if (follows_factor_) {
      if (is_in_divisor_.back())
        throw InputError("it is not clear where the divisor after / ends; write \\frac{a}{b}");
      text_ += '*';
    }
    text_ += factor;
    follows_factor_ = true;
    follows_whole_number_ = is_whole_number(factor);
  }

  void append_operator(std::string_view sign) {
    if (sign == "-" && text_.ends_with('-'))
      throw InputError("-- may be a dash or two signs; write one -");
    if (follows_factor_) is_in_divisor_.back() = sign == "/";
    text_ += sign;
    follows_factor_ = follows_whole_number_ = false;
  }

  void number() {
    if (follows_factor_)
      throw InputError(
          "a number follows without an operator; write \\cdot for a product, and braces around an "
          "argument of several digits");
    std::string digits(take_run("0123456789."));
    const std::size_t sign = rest_.size() > 1 && (rest_[1] == '-' || rest_[1] == '+') ? 1 : 0;
    if ((rest_.starts_with('e') || rest_.starts_with('E')) &&
        is_whole_number(rest_.substr(1 + sign, 1))) {
      digits += take(1 + sign);
      digits += take_run("0123456789");
    }
    append_factor(digits);
  }

  /// It takes the spelling under which the file defines it, such as gamma_1 or gamma1.
  void name(const std::string& word, std::string_view letter) {
    std::string index;
    if (rest_.starts_with('_')) {
      take(1);
      index = replaced(replaced(std::string(take_argument()), ",", ""), " ", "");
      if (index.empty() || index.find_first_not_of(word_letters) != std::string::npos)
        throw InputError("a subscript may hold only letters and digits");
    }
    const std::string tail = index.empty() ? "" : "_" + index;
    std::string chosen = word + tail;
    for (const std::string& other :
         {word + index, std::string(letter) + tail, std::string(letter) + index}) {
      if (!is_defined_(chosen) && is_defined_(other)) chosen = other;
    }
    append_factor(chosen);
    // It is a function, as in sqrt(3).
    if (letter.empty() && !is_defined_(chosen) && rest_.starts_with('(')) follows_factor_ = false;
  }

  void fraction() {
    const std::string above = formula(take_argument());
    const std::string below = formula(take_argument());
    if (follows_whole_number_ && is_whole_number(above) && is_whole_number(below))
      throw InputError("this may be a mixed number or a product; write + or \\cdot between them");
    const std::string text =
        (is_product(above) ? above : "(" + above + ")") + "/" + as_one_factor(below);
    const bool is_base =
        rest_.substr(std::min(rest_.find_first_not_of(" }"), rest_.size())).starts_with('^');
    append_factor(is_base || is_in_divisor_.back() ? "(" + text + ")" : text);
  }

  void root() {
    const std::string_view degree = take_latex_group(rest_, '[', ']');
    const std::string radicand = formula(take_argument());
    append_factor(degree.empty()
                      ? "sqrt(" + radicand + ")"
                      : fmt::format("(({})^(1/{}))", radicand, as_one_factor(formula(degree))));
  }

  void command(std::string_view typed) {
    const std::string word(typed.substr(1));
    if (word == "frac" || word == "dfrac" || word == "tfrac" || word == "nicefrac" ||
        word == "sfrac")
      return fraction();
    if (word == "sqrt") return root();
    if (word == "cdot" || word == "times") return append_operator("*");
    const auto greek = greek_letters.find(word);
    if (greek == greek_letters.end()) {
      throw InputError(fmt::format(
          "the command {} is not read; write the cell with numbers, parameters, \\frac and \\sqrt",
          typed));
    }
    name(word, greek->second);
  }

  void symbol() {
    std::size_t length = 1;
    while (length < rest_.size() && (static_cast<unsigned char>(rest_[length]) & 0xC0U) == 0x80U)
      ++length;
    const std::string sign(take(length));
    if (sign == "^") {
      if (std::exchange(exponent_end_, 0) == text_.size())
        throw InputError("an exponent has no base");
      text_ += "^" + as_one_factor(formula(take_argument()));
      exponent_end_ = text_.size();
      follows_whole_number_ = false;
    } else if (sign == "(") {
      append_factor(sign);
      follows_factor_ = false;
      is_in_divisor_.push_back(false);
    } else if (sign == ")" && is_in_divisor_.size() > 1) {
      text_ += sign;
      follows_factor_ = true;
      follows_whole_number_ = false;
      is_in_divisor_.pop_back();
    } else if (std::ranges::any_of(greek_letters,
                                   [&](const auto& greek) { return greek.second == sign; })) {
      name(sign, sign);
    } else {
      // What is no operator is refused when the formula is read.
      append_operator(sign == "\u2212" || sign == "\u2013" ? "-" : sign);
    }
  }

  std::string_view rest_;
  const IsDefined& is_defined_;
  std::size_t depth_;
  std::string text_;
  bool follows_factor_ = false;
  bool follows_whole_number_ = false;
  std::size_t exponent_end_ = 0;
  /// For the formula and each open bracket: whether the last operator was a slash.
  std::vector<bool> is_in_divisor_{false};
};

}  // namespace

std::string formula_of_latex(std::string_view cell, const IsDefined& is_defined) {
  if (std::ranges::count(cell, '{') != std::ranges::count(cell, '}'))
    throw InputError("the braces of this cell do not match");
  return LatexFormula(cell, is_defined, 0).read();
}

}  // namespace driftless::detail
