#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/exact/rational_function.hpp>
#include <driftless/problems/detail/formula/formula_writer.hpp>
#include <driftless/problems/detail/formula/lexer.hpp>

namespace driftless::detail {
namespace {

/// Beyond these, a polynomial reads no better than definitions do, and costs more.
constexpr std::size_t most_atoms = 80;
constexpr std::size_t most_terms = 400;
constexpr std::size_t most_work = 3'000'000;

bool is_plain(const std::string& text) {
  return name_length(text) == text.size() || std::ranges::all_of(text, is_digit);
}

std::string bracketed(const std::string& text) { return is_plain(text) ? text : "(" + text + ")"; }

}  // namespace

/// The nodes of a subgraph as polynomials in its atoms.
class FormulaWriter::Expansion {
 public:
  Expansion(FormulaWriter& writer, std::span<const NodeId> roots)
      : writer_(writer),
        graph_(writer.graph_),
        subgraph_(graph_, roots),
        is_needed_(subgraph_.size()) {
    for (const NodeId root : roots) is_needed_[subgraph_.position(root)] = true;
    for (std::size_t k = subgraph_.size(); k-- > 0;) {
      const NodeId id = subgraph_.nodes()[k];
      const Node node = graph_[id];
      if (!is_needed_[k] || node.op == Op::constant) continue;
      if (const std::optional<Atom> atom = atom_of(id)) {
        atoms_.emplace(*atom, 0);
      } else {
        is_needed_[subgraph_.position(node.a)] = is_needed_[subgraph_.position(node.b)] = true;
      }
    }
    for (std::size_t k = 0; auto& [atom, number] : atoms_) number = k++;
  }

  /// Empty if the polynomials are too long.
  std::optional<std::vector<std::string>> write(std::span<const NodeId> roots) {
    if (atoms_.size() > most_atoms) return std::nullopt;
    variables_ =
        RationalFunction::variables(std::vector<Rational>(std::max<std::size_t>(atoms_.size(), 1)));
    std::size_t work = 0;
    for (std::size_t k = 0; k < subgraph_.size(); ++k) {
      std::optional<RationalFunction> value =
          is_needed_[k] ? expand(subgraph_.nodes()[k], work) : variables_.front();
      if (!value || value->size() > most_terms || work > most_work) return std::nullopt;
      values_.push_back(std::move(*value));
    }
    std::vector<std::string> names;
    names.reserve(atoms_.size());
    for (const auto& [atom, number] : atoms_) names.push_back(text_of(atom));
    std::vector<std::string> texts;
    for (const NodeId root : roots) {
      const RationalFunction& value = values_[subgraph_.position(root)];
      texts.push_back(
          polynomial_text(value.numerator(), names,
                          value.noise() > 0 ? std::optional(writer_.digits_) : std::nullopt));
    }
    return texts;
  }

 private:
  /// A variable or a function, where `root` is 0; or else node^(1/root).
  struct Atom {
    bool is_derived;
    NodeId node;
    long root;
    friend auto operator<=>(const Atom&, const Atom&) = default;
  };

  [[nodiscard]] const Rational* small_exponent(const Node& node) const {
    constexpr long largest = 1000;
    const Rational* exponent = node.op == Op::power ? graph_.rational(node.b) : nullptr;
    return exponent != nullptr && abs(exponent->get_num()) < largest &&
                   exponent->get_den() < largest
               ? exponent
               : nullptr;
  }

  [[nodiscard]] std::optional<Atom> atom_of(NodeId id) const {
    const Node node = graph_[id];
    if (node.op == Op::add || node.op == Op::subtract || node.op == Op::multiply)
      return std::nullopt;
    const Rational* exponent = small_exponent(node);
    if (exponent == nullptr) return Atom{node.op != Op::variable, id, 0};
    if (exponent->get_den() == 1 && *exponent > 0) return std::nullopt;
    return Atom{true, node.a, sgn(*exponent) * exponent->get_den().get_si()};
  }

  std::optional<RationalFunction> expand(NodeId id, std::size_t& work) const {
    const Node node = graph_[id];
    if (const Rational* exact = graph_.rational(id)) return variables_.front().constant(*exact);
    if (node.op == Op::constant) {
      const BigFloat value = graph_.value(id).approximate(bits_for_digits(2 * writer_.digits_));
      return variables_.front().constant(exact_fraction(value), std::pow(10.0L, -writer_.digits_));
    }
    const Rational* exponent = small_exponent(node);
    const long count = exponent != nullptr ? std::abs(exponent->get_num().get_si()) : 1;
    if (const std::optional<Atom> atom = atom_of(id))
      return variables_[atoms_.at(*atom)].power(count);
    const RationalFunction& a = values_[subgraph_.position(node.a)];
    const RationalFunction& b = values_[subgraph_.position(node.b)];
    work += node.op == Op::multiply ? a.size() * b.size() : a.size() + b.size();
    if (node.op != Op::power)
      return node.op == Op::multiply ? a * b : (node.op == Op::add ? a + b : a - b);
    RationalFunction power = a;
    for (long k = 1; k < count; ++k) {
      if (power.size() > most_terms) return std::nullopt;
      power = power * a;
    }
    return power;
  }

  std::string text_of(const Atom& atom) {
    const Node node = graph_[atom.node];
    const auto inner = [&](NodeId id) { return writer_.write({&id, 1}).front(); };
    if (!atom.is_derived) return writer_.variables_[node.a];
    if (atom.root == 0 && node.op == Op::function)
      return fmt::format("{}({})", function_names()[node.kind], inner(node.a));
    if (atom.root == 0)
      return writer_.define(fmt::format("({})^({})", inner(node.a), inner(node.b)));
    return writer_.define(
        fmt::format("{}^({})", bracketed(inner(atom.node)), fraction(1, atom.root).get_str()));
  }

  FormulaWriter& writer_;
  const Graph& graph_;
  Subgraph subgraph_;
  std::vector<bool> is_needed_;
  std::map<Atom, std::size_t> atoms_;
  std::vector<RationalFunction> variables_, values_;
};

FormulaWriter::FormulaWriter(const Graph& graph, std::vector<std::string> variables, int digits)
    : graph_(graph), variables_(std::move(variables)), digits_(digits) {
  while (std::ranges::any_of(variables_,
                             [&](const std::string& name) { return name.starts_with(prefix_); }))
    prefix_ += 'w';
  variables_.emplace_back("t");
}

std::string FormulaWriter::write(const Constant& value) const {
  if (value.rational() != nullptr) return value.rational()->get_str();
  return coefficient_text(exact_fraction(value.approximate(bits_for_digits(2 * digits_))), digits_);
}

std::string FormulaWriter::define(std::string formula) {
  // Only the few atoms of polynomials can come twice, and they come early.
  const auto searched =
      definitions_.begin() + std::min<long>(std::ssize(definitions_), 4 * most_atoms);
  const auto known = std::find_if(definitions_.begin(), searched,
                                  [&](const auto& each) { return each.second == formula; });
  if (known != searched) return known->first;
  return definitions_
      .emplace_back(fmt::format("{}{}", prefix_, definitions_.size() + 1), std::move(formula))
      .first;
}

std::vector<std::string> FormulaWriter::with_definitions(std::span<const NodeId> roots) {
  constexpr std::size_t longest_line = 80;
  const Subgraph subgraph(graph_, roots);
  std::vector<int> uses(subgraph.size());
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph_[id];
    if (node.is_leaf()) continue;
    ++uses[subgraph.position(node.a)];
    if (node.op != Op::function) ++uses[subgraph.position(node.b)];
  }
  std::vector<std::string> texts;
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph_[id];
    if (node.is_leaf() || defined_.contains(id)) {
      texts.push_back(node.op == Op::constant
                          ? write(graph_.value(id))
                          : (node.is_leaf() ? variables_[node.a] : defined_.at(id)));
      continue;
    }
    const std::string& a = texts[subgraph.position(node.a)];
    const std::string b = bracketed(texts[subgraph.position(node.b)]);
    const char* sign = node.op == Op::add
                           ? " + "
                           : (node.op == Op::subtract ? " - " : (node.op == Op::power ? "^" : "*"));
    std::string text = node.op == Op::function
                           ? fmt::format("{}({})", function_names()[node.kind], a)
                           : fmt::format("{}{}{}", sign[0] == ' ' ? a : bracketed(a), sign, b);
    if (uses[texts.size()] > 1 || text.size() > longest_line)
      text = defined_[id] = define(std::move(text));
    texts.push_back(std::move(text));
  }
  std::vector<std::string> results;
  for (const NodeId root : roots) results.push_back(texts[subgraph.position(root)]);
  return results;
}

std::vector<std::string> FormulaWriter::write(std::span<const NodeId> roots) {
  std::optional<std::vector<std::string>> expanded = Expansion(*this, roots).write(roots);
  return expanded ? std::move(*expanded) : with_definitions(roots);
}

}  // namespace driftless::detail
