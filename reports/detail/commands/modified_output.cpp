#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/commands/backward_output.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/method_text.hpp>
#include <driftless/verdicts/detail/backward/modified_file.hpp>

namespace driftless::detail {
namespace {

using Colours = ModifiedEquation::Colours;

/// A terminal and a page take the digits of a double, and a program gets more.
constexpr int shown_digits = 17;
constexpr int json_digits = 50;

/// Writes elementary differentials and Hamiltonians, as f'f''(f, f) and H''(f, f).
struct DifferentialNames {
  const ModifiedEquation& equation;
  bool is_latex;

  [[nodiscard]] std::string of(TreeId tree, bool is_energy) const {
    const Trees::Tree& root = (*equation.trees)[tree];
    std::string text = symbol(root.colour, is_energy);
    constexpr int most_primes = 3;
    text += root.degree <= most_primes ? std::string(static_cast<std::size_t>(root.degree), '\'')
            : is_latex                 ? fmt::format("^{{({})}}", root.degree)
                                       : fmt::format("^({})", root.degree);
    std::vector<std::string> children;
    for (const TreeId child : equation.trees->children(tree)) children.push_back(of(child, false));
    if (children.size() > 1) return fmt::format("{}({})", text, joined(children));
    return children.empty() ? text : text + children.front();
  }

  [[nodiscard]] std::string symbol(std::size_t colour, bool is_energy) const {
    if (equation.colours == Colours::one) return is_energy ? "H" : "f";
    if (is_energy && equation.colours == Colours::separable) return colour == 0 ? "T" : "V";
    return fmt::format("{}{}{}", is_energy ? 'H' : 'f', is_latex ? "_" : "", colour + 1);
  }

  [[nodiscard]] std::string coefficient(const Number& value, int digits) const {
    if (value.is_exact()) return value.value().get_str();
    return coefficient_text(value.value(), std::min(digits, equation.digits.value_or(digits)));
  }

  /// The terms with their signs, one after the other.
  [[nodiscard]] std::vector<std::string> terms(const std::vector<TreeTerm>& all,
                                               bool is_energy) const {
    std::vector<std::string> texts;
    for (const auto& [tree, value] : all) {
      const bool is_negative = value.sign() < 0;
      const std::string size = coefficient(is_negative ? -value : value, shown_digits);
      const std::string factor =
          size == "1" ? "" : (is_latex ? formula_latex(size) + "\\," : size + " ");
      texts.push_back(fmt::format("{}{}{}", is_negative ? "- " : (texts.empty() ? "" : "+ "),
                                  factor, of(tree, is_energy)));
    }
    return texts;
  }
};

std::size_t hamiltonian_length(const ModifiedEquation& equation) {
  return static_cast<std::size_t>(
      std::ranges::find(equation.hamiltonian, false,
                        [](const auto& terms) { return terms.has_value(); }) -
      equation.hamiltonian.begin());
}

std::string legend_of(const ModifiedEquation& equation) {
  constexpr std::array legends{
      "f = S grad H, with a constant S for the Hamiltonian",
      "f1 = (q', 0) and f2 = (0, p'), with H = T(p) + V(q) for the Hamiltonian",
      "f1 = (q', 0) and f2 = (0, p')",
      "f1 and f2 are the parts, with the Hamiltonians H1 and H2 if they have any"};
  return legends.at(static_cast<std::size_t>(equation.colours));
}

/// Why the Hamiltonian has only `length` terms; empty if it has all.
std::string end_of_hamiltonian(const ModifiedResult& result, std::size_t length) {
  if (length == result.equation.field.size()) return "";
  if (length == 0 && result.on_problem)
    return "There is no modified Hamiltonian: that takes an autonomous problem with the key "
           "`hamiltonian`.";
  const bool is_open = result.equation.colours == Colours::partitioned ||
                       (result.on_problem && result.equation.hamiltonian[length].has_value());
  return is_open
             ? fmt::format("No Hamiltonian is worked out for the term in h^{} on such a problem.",
                           length)
             : fmt::format("The term in h^{} is not Hamiltonian in general.", length);
}

/// The lines of both listings: a heading, or a label with a formula.
struct Listing {
  struct Line {
    std::string label;
    std::vector<std::string> parts = {};
  };
  std::vector<Line> lines;

  Listing(const ModifiedResult& result, bool is_latex) {
    const ModifiedEquation& equation = result.equation;
    const std::string where = result.on_problem ? " on " + result.on_problem->problem.name() : "";
    lines.push_back({one_line(
        fmt::format("The modified field of {}{} through h^{}, by powers of h:", equation.method,
                    where, equation.order()))});
    const std::size_t length = result.on_problem ? add_formulas(*result.on_problem, is_latex)
                                                 : add_trees({equation, is_latex});
    if (const std::string end = end_of_hamiltonian(result, length); !end.empty())
      lines.push_back({end});
    if (!result.on_problem)
      lines.push_back(
          {fmt::format("Here {}. Each coefficient is b(t)/sigma(t).", legend_of(equation))});
  }

  std::size_t add_trees(const DifferentialNames& names) {
    const auto add = [&](std::size_t power, const std::vector<TreeTerm>& terms, bool is_energy) {
      if (!terms.empty())
        lines.push_back({fmt::format("h^{}", power), names.terms(terms, is_energy)});
    };
    for (std::size_t k = 0; k < names.equation.field.size(); ++k)
      add(k, names.equation.field[k], false);
    const std::size_t length = hamiltonian_length(names.equation);
    if (length > 0) lines.push_back({"The modified Hamiltonian:"});
    for (std::size_t k = 0; k < length; ++k)
      add(k, names.equation.hamiltonian[k].value_or(std::vector<TreeTerm>{}), true);
    return length;
  }

  std::size_t add_formulas(const ModifiedProblem& modified, bool is_latex) {
    const ModifiedFormulas formulas = formulas_of(modified, shown_digits);
    const auto add = [&](const std::string& label, const std::string& left,
                         const std::string& formula) {
      if (formula == "0") return;
      const auto shown = [&](const std::string& text) {
        return is_latex ? formula_latex(text) : text;
      };
      lines.push_back(
          {label, {left.empty() ? shown(formula) : shown(left) + " = " + shown(formula)}});
    };
    for (std::size_t k = 0; k < formulas.field.size(); ++k) {
      for (std::size_t i = 0; i < formulas.field[k].size(); ++i)
        add(fmt::format("h^{}", k), modified.problem.variables()[i] + "'", formulas.field[k][i]);
    }
    if (!formulas.hamiltonian.empty()) lines.push_back({"The modified Hamiltonian:"});
    for (std::size_t k = 0; k < formulas.hamiltonian.size(); ++k)
      add(fmt::format("h^{}", k), "", formulas.hamiltonian[k]);
    if (!formulas.definitions.empty()) lines.push_back({"These use:"});
    for (const auto& [name, formula] : formulas.definitions) add("", name, formula);
    return formulas.hamiltonian.size();
  }
};

Json terms_json(const DifferentialNames& names, std::size_t power,
                const std::vector<TreeTerm>& terms, bool is_energy, Json list) {
  const Trees& trees = *names.equation.trees;
  for (const auto& [tree, value] : terms) {
    list.push_back({{"power", power},
                    {"tree", trees.name(tree)},
                    {"term", names.of(tree, is_energy)},
                    {"coefficient", names.coefficient(value, json_digits)},
                    {"sigma", trees[tree].sigma}});
  }
  return list;
}

}  // namespace

Json to_json(const ModifiedResult& result) {
  const ModifiedEquation& equation = result.equation;
  const DifferentialNames names{equation, false};
  const std::size_t length = hamiltonian_length(equation);
  Json json{{"method", equation.method},
            {"order", equation.order()},
            {"digits", or_null(equation.digits)},
            {"notation", legend_of(equation) + "; each coefficient is b(t)/sigma(t)"},
            {"field", Json::array()},
            {"hamiltonian", Json::array()},
            {"hamiltonian_through", length > 0 ? Json(length - 1) : Json()}};
  for (std::size_t k = 0; k < equation.field.size(); ++k) {
    json["field"] = terms_json(names, k, equation.field[k], false, std::move(json["field"]));
    if (k < length)
      json["hamiltonian"] =
          terms_json(names, k, equation.hamiltonian[k].value_or(std::vector<TreeTerm>{}), true,
                     std::move(json["hamiltonian"]));
  }
  if (!result.on_problem) return json;
  const ModifiedFormulas values = values_at_start(*result.on_problem);
  const ModifiedFormulas formulas = formulas_of(*result.on_problem, json_digits);
  json["problem"] = result.on_problem->problem.name();
  json["variables"] = result.on_problem->problem.variables();
  json["field_at_start"] = values.field;
  json["hamiltonian_at_start"] = values.hamiltonian;
  json["field_formulas"] = formulas.field;
  json["hamiltonian_formulas"] = formulas.hamiltonian;
  // An ordered object would search all its keys at each of thousands of definitions.
  json["definitions"] = Json::array();
  for (const auto& [name, formula] : formulas.definitions)
    json["definitions"].push_back({{"name", name}, {"formula", formula}});
  return json;
}

std::string to_text(const ModifiedResult& result) {
  constexpr std::size_t width = 100;
  std::string text;
  for (const auto& [label, parts] : Listing(result, false).lines) {
    std::string line = parts.empty() ? label : fmt::format("  {:<5}", label);
    for (const std::string& part : parts) {
      if (&part != &parts.front() && line.size() + part.size() >= width)
        text += std::exchange(line, std::string(7, ' ')) + "\n";
      line += " " + part;
    }
    text += line + "\n";
  }
  return text;
}

std::string to_latex(const ModifiedResult& result) {
  std::string text = "\\begin{flushleft}\\baselineskip=1.3\\baselineskip\n";
  for (const auto& [label, parts] : Listing(result, true).lines) {
    if (parts.empty()) {
      text += latex_text(label) + "\\par\n";
    } else {
      text +=
          fmt::format("\\hangindent=3em \\makebox[3em][l]{{{}}}${}$\\par\n",
                      label.empty() ? "" : "$" + formula_latex(label) + "$:", joined(parts, "\n"));
    }
  }
  return text + "\\end{flushleft}\n";
}

}  // namespace driftless::detail
