#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/method_text.hpp>

namespace driftless::detail {
namespace {

/// Numbers and names in LaTeX's math mode.
std::string math_number(const std::string& text) {
  std::string number = replaced(text, "\u2026", "\\ldots{}");
  if (const std::size_t bar = number.find('/'); bar != std::string::npos) {
    const std::size_t sign = number.starts_with('-') ? 1 : 0;
    return fmt::format("{}\\frac{{{}}}{{{}}}", number.substr(0, sign),
                       number.substr(sign, bar - sign), number.substr(bar + 1));
  }
  const std::size_t e = number.find_first_of("eEdD", number.rfind('}') + 1);
  return e == std::string::npos
             ? number
             : fmt::format("{}\\cdot 10^{{{}}}", number.substr(0, e), number.substr(e + 1));
}

std::string math_name(const std::string& name) {
  static const std::map<std::string, std::string> special{
      {"gradH", "\\nabla H"}, {"D2H", "\\nabla^2 H"}, {"DG", "\\overline{\\nabla} H"},
      {"Df", "f'"},           {"D2f", "f''"},         {"Sbar", "\\overline{S}"}};
  static const std::vector<std::string> greek = split(
      "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi "
      "chi psi omega Phi",
      ' ');
  if (const auto found = special.find(name); found != special.end()) return found->second;
  if (const std::size_t bracket = name.find('['); bracket != std::string::npos)
    return fmt::format("{{{}}}_{{{}}}", math_name(name.substr(0, bracket)),
                       name.substr(bracket + 1, name.size() - bracket - 2));
  if (name.ends_with('\'')) return math_name(name.substr(0, name.size() - 1)) + "{}'";
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  if (digits > 0 && digits < name.size())
    return fmt::format("{{{}}}_{{{}}}",
                       math_name(name.substr(0, name[digits - 1] == '_' ? digits - 1 : digits)),
                       name.substr(digits));
  if (std::ranges::count(greek, name) > 0) return "\\" + name + " ";
  return name.size() == 1 && name != "_" ? name : "\\mbox{" + latex_text(name) + "}";
}

/// The key of an array. The number of its tableau stands above, since its indices stand below.
std::string array_name(const std::string& key) {
  std::string name = replaced(key, "_embedded", "");
  const std::string part = name.size() == 2 && (name[1] == '1' || name[1] == '2')
                               ? fmt::format("^{{({})}}", name[1])
                               : "";
  name = part.empty() && !name.ends_with("bar")
             ? math_name(name)
             : (part.empty() ? "\\overline{" + name.substr(0, 1) + "}" : name.substr(0, 1));
  return (key.ends_with("_embedded") ? "\\widehat{" + name + "}" : name) + part;
}

/// Brackets keep one size, since a line cannot break between \left and \right.
class MathWriter {
 public:
  explicit MathWriter(std::string_view source) : source_(source) {}

  [[nodiscard]] std::string text(const Formula& formula) const {
    const std::vector<Formula>& parts = formula.operands;
    using enum Formula::Kind;
    if (formula.kind == number)
      return formula.digits_end > formula.offset
                 ? math_number(replaced(std::string(source_.substr(
                                            formula.offset, formula.digits_end - formula.offset)),
                                        "_", ""))
                 : formula.number->value.get_str();
    if (formula.kind == name) return math_name(formula.name);
    if (formula.kind == power)
      return fmt::format("{{{}}}^{{{}}}",
                         parts[0].kind == name || parts[0].kind == call
                             ? text(parts[0])
                             : "(" + text(parts[0]) + ")",
                         text(parts[1]));
    if (formula.kind == call) return called(formula);
    if (formula.kind == product) return multiplied(parts);
    std::string result;
    for (const Formula& term : parts)
      result += (term.inverted ? " - " : (result.empty() ? "" : " + ")) + factor(term);
    return result;
  }

 private:
  [[nodiscard]] std::string factor(const Formula& formula) const {
    return formula.kind == Formula::Kind::sum ? "(" + text(formula) + ")" : text(formula);
  }

  /// A divisor goes under the factor before it.
  [[nodiscard]] std::string multiplied(const std::vector<Formula>& factors) const {
    std::string result = factors.front().is_negation() ? "-" : "";
    for (std::size_t k = 0; k < factors.size(); ++k) {
      const Formula& own = k == 0 ? factors[k].unsigned_part() : factors[k];
      std::vector<std::string> divisors;
      const bool has_one = k + 2 >= factors.size() || !factors[k + 2].inverted;
      while (k + 1 < factors.size() && factors[k + 1].inverted)
        divisors.push_back(has_one ? text(factors[++k]) : factor(factors[++k]));
      if (!result.empty() && result != "-") result += own.number ? " \\cdot " : "\\,\\allowbreak ";
      result += divisors.empty()
                    ? factor(own)
                    : fmt::format("\\frac{{{}}}{{{}}}", text(own), joined(divisors, " \\cdot "));
    }
    return result;
  }

  [[nodiscard]] std::string called(const Formula& call) const {
    std::vector<std::string> arguments(call.operands.size());
    std::ranges::transform(call.operands, arguments.begin(),
                           [&](const Formula& each) { return text(each); });
    const std::string all = joined(arguments);
    if (call.name == "sqrt") return "\\sqrt{" + all + "}";
    if (call.name == "integral") return "\\int_0^1 " + factor(call.operands.front()) + "\\,d\\tau ";
    if (call.name == "dot") return "\\langle " + all + "\\rangle ";
    if (call.name == "norm") return "\\|" + all + "\\|";
    if (call.name == "inv") return "(" + all + ")^{-1}";
    if (call.name == "solve" && arguments.size() == 2)
      return "(" + arguments[0] + ")^{-1}" + factor(call.operands[1]);
    return math_name(call.name) + "(" + all + ")";
  }

  std::string_view source_;
};

/// The characters that a cell takes, where a fraction stands on two lines or on one.
std::size_t width_of_cell(const std::string& cell, bool is_stacked) {
  const std::size_t bar = is_stacked ? cell.find('/') : std::string::npos;
  return bar == std::string::npos ? cell.size() : std::max(bar, cell.size() - bar) * 4 / 5 + 1;
}

bool is_wider_than(const Table& table, std::size_t characters, bool is_stacked) {
  std::size_t total = 0;
  for (std::size_t j = 0; j < table.columns.size(); ++j) {
    std::size_t width = 0;
    for (const auto& row : table.rows)
      width = std::max(
          width, row[j].starts_with('b') && is_stacked ? 2 : width_of_cell(row[j], is_stacked));
    total += width + 2;
  }
  return total > characters;
}

struct NamedEntry {
  std::string name;
  /// Counted from 1.
  std::vector<std::size_t> indices;
  std::string value;
};

/// A table that is too wide is listed entry by entry, without its zeros.
std::vector<NamedEntry> entries_of(const Table& table) {
  std::vector<NamedEntry> entries;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const std::vector<std::string>& row = table.rows[i];
    const bool is_weights = table.id == "tableau" && row[0].starts_with('b');
    if (table.id == "tableau" && !is_weights)
      entries.push_back({table.columns[0], {i + 1}, row[0]});
    for (std::size_t j = 1; j < row.size(); ++j) {
      if (table.id == "lists" || is_weights) {
        entries.push_back(
            {is_weights ? row[0] : table.columns[j], {is_weights ? j : i + 1}, row[j]});
      } else {
        entries.push_back({table.columns[1], {i + 1, j}, row[j]});
      }
    }
  }
  std::erase_if(entries,
                [](const NamedEntry& entry) { return entry.value.empty() || entry.value == "0"; });
  return entries;
}

std::string array_latex(const Table& table) {
  constexpr std::size_t widest = 66;
  constexpr std::size_t longest = 24;
  std::string text;
  if (is_wider_than(table, widest, true) || table.rows.size() > longest) {
    for (const NamedEntry& entry : entries_of(table))
      text += fmt::format("\\mbox{{${}_{{{}}} = {}$}},\\quad\n", array_name(entry.name),
                          fmt::join(entry.indices, ","), math_number(entry.value));
    return "\\begin{flushleft}\\baselineskip=1.4\\baselineskip\n" + text +
           "and the rest are 0.\\par\\end{flushleft}\n";
  }
  const bool has_head = table.id != "tableau";
  if (has_head) {
    std::vector<std::string> names(table.columns.size());
    std::ranges::transform(table.columns, names.begin(), [](const std::string& name) {
      return name.empty() ? "" : array_name(name);
    });
    text = joined(names, " & ") + " \\\\\n\\hline\n";
  }
  bool is_ruled = has_head;
  for (std::vector<std::string> row : table.rows) {
    const bool is_weights = row[0].starts_with('b');
    if (is_weights && !std::exchange(is_ruled, true)) text += "\\hline\n";
    for (std::string& cell : row)
      cell = cell.starts_with('b') ? array_name(cell) : math_number(cell);
    text += joined(row, " & ") + " \\\\\n";
  }
  return fmt::format(
      "\\[\\renewcommand{{\\arraystretch}}{{1.3}}\n\\begin{{array}}{{c|{}}}\n{}\\end{{array}}\n\\]"
      "\n",
      std::string(table.columns.size() - 1, 'c'), text);
}

}  // namespace

std::string equation_latex(const std::string& line) try {
  const std::size_t equals = line.find('=');
  if (equals == std::string::npos) return latex_text(line);
  const MathWriter writer(line);
  return fmt::format(
      "${} = {}$",
      writer.text(parse_formula(std::string_view(line).substr(0, line.find_first_of(":=")))),
      writer.text(parse_formula(line, std::min(line.find_first_not_of('=', equals), line.size()))));
} catch (const FormulaError&) {
  return latex_text(line);
}

std::string formula_latex(const std::string& formula) {
  return MathWriter(formula).text(parse_formula(formula));
}

std::string definition_text(const std::vector<Table>& definition) {
  constexpr std::size_t widest = 120;
  std::string text;
  for (Table table : definition) {
    text += table.title.empty() ? "\n" : "\n" + one_line(table.title) + ":\n";
    if (table.id == "equations") {
      for (const auto& row : table.rows)
        text += fmt::format("{:<13}{}\n", row[0], one_line(row[1]));
    } else if (is_wider_than(table, widest, false)) {
      for (const NamedEntry& entry : entries_of(table))
        text +=
            fmt::format("{}[{}] = {}\n", entry.name, fmt::join(entry.indices, "]["), entry.value);
      text += "The rest are 0.\n";
    } else {
      table.columns[1].insert(0, "| ");
      for (auto& row : table.rows) row[1].insert(0, "| ");
      text += text_table(table);
    }
  }
  return text;
}

std::string definition_latex(const std::vector<Table>& definition) {
  std::string text;
  for (const Table& table : definition) {
    if (!table.title.empty()) text += "\\noindent " + latex_text(table.title) + ":\n";
    if (table.id != "equations") {
      text += array_latex(table);
      continue;
    }
    text += "\\begin{flushleft}\\baselineskip=1.3\\baselineskip\n";
    for (const auto& row : table.rows) {
      const bool needs_label = row[1].find('=') == std::string::npos || row[0] == "unknowns";
      text +=
          (needs_label ? latex_text(row[0] == "unknowns" ? "first guess" : row[0]) + ": " : "") +
          equation_latex(row[1]) + "\\par\n";
    }
    text += "\\end{flushleft}\n";
  }
  return text;
}

}  // namespace driftless::detail
