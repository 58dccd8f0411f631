#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/formula/formula_writer.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/verdicts/detail/backward/modified_file.hpp>

namespace driftless::detail {
namespace {

/// As many as a method file gives an irrational coefficient.
constexpr int file_digits = 110;

ModifiedFormulas write_terms(
    const ModifiedProblem& modified,
    const std::function<std::vector<std::string>(std::span<const NodeId>)>& write) {
  ModifiedFormulas formulas;
  for (const std::vector<NodeId>& term : modified.field) formulas.field.push_back(write(term));
  for (const NodeId& term : modified.hamiltonian)
    formulas.hamiltonian.push_back(write({&term, 1}).front());
  return formulas;
}

/// The values of `roots` at a rational point, if they are rational functions of it.
std::optional<std::vector<std::string>> exact_values(const ProblemData& data, const Graph& graph,
                                                     std::span<const NodeId> roots) {
  const Subgraph subgraph(graph, roots);
  std::vector<Constant> values;
  for (const NodeId id : subgraph.nodes()) {
    const Node node = graph[id];
    if (node.is_leaf()) {
      values.push_back(node.op == Op::constant
                           ? graph.value(id)
                           : (node.a < data.dimension() ? data.start[node.a] : data.t_start));
    } else {
      const Constant a = values[subgraph.position(node.a)];
      const Constant b = values[subgraph.position(node.b)];
      if (node.op == Op::function) return std::nullopt;
      values.push_back(
          node.op == Op::add
              ? a + b
              : (node.op == Op::subtract ? a - b : (node.op == Op::power ? pow(a, b) : a * b)));
    }
    if (values.back().rational() == nullptr) return std::nullopt;
  }
  std::vector<std::string> texts;
  for (const NodeId root : roots)
    texts.push_back(values[subgraph.position(root)].rational()->get_str());
  return texts;
}

/// f0 + h*(f1) + h^2*(f2) + ..., without the terms that are 0.
std::string sum_by_powers(const std::vector<std::string>& terms) {
  std::string text = terms.front();
  for (std::size_t k = 1; k < terms.size(); ++k) {
    if (terms[k] != "0")
      text += fmt::format("\n  + h{}*({})", k == 1 ? "" : fmt::format("^{}", k), terms[k]);
  }
  return text;
}

Entry list_entry(const std::string& key, const std::vector<std::string>& texts) {
  Entry list = Entry::given("", key, "");
  list.kind = Entry::Kind::array;
  for (const std::string& text : texts) list.children.push_back(Entry::given("", key, text));
  return list;
}

Entry table_entry(const std::string& key,
                  const std::vector<std::pair<std::string, std::string>>& members) {
  Entry table = Entry::given("", key, "");
  table.kind = Entry::Kind::table;
  for (const auto& [name, text] : members) table.children.push_back(Entry::given("", name, text));
  return table;
}

Entry structure_entry(const ProblemData& data, FormulaWriter& writer) {
  std::vector<std::vector<std::string>> rows(data.dimension(),
                                             std::vector<std::string>(data.dimension(), "0"));
  for (const auto& [row, column, value] : data.structure)
    rows[row][column] = writer.write({&value, 1}).front();
  Entry matrix = list_entry("structure", {});
  for (const std::vector<std::string>& row : rows)
    matrix.children.push_back(list_entry("structure", row));
  return matrix;
}

/// Whether every term of the modified field keeps this invariant, as it does if the method does.
bool is_kept(const ModifiedProblem& modified, const Invariant& invariant) {
  const ProblemData& data = modified.problem.data();
  Graph graph = modified.graph;
  const std::vector<NodeId> slope = dense(graph, gradient(graph, invariant.node), data.dimension());
  std::vector<NodeId> rates;
  rates.reserve(modified.field.size());
  for (const std::vector<NodeId>& term : modified.field) rates.push_back(dot(graph, slope, term));
  return data.autonomous && !depends_on(graph, {&invariant.node, 1}, data.dimension()) &&
         !find_nonzero(data, graph, rates, invariant.place);
}

/// Whether the formulas are written with all their digits, without which no identity stays one.
bool is_rational(const ModifiedProblem& modified) {
  std::vector<NodeId> roots;
  for (const std::vector<NodeId>& term : modified.field)
    roots.insert(roots.end(), term.begin(), term.end());
  for (const Invariant& invariant : modified.problem.data().invariants)
    roots.push_back(invariant.node);
  return std::ranges::all_of(Subgraph(modified.graph, roots).nodes(), [&](NodeId id) {
    return !modified.graph.is_constant(id) || modified.graph.rational(id) != nullptr;
  });
}

}  // namespace

ModifiedFormulas formulas_of(const ModifiedProblem& modified, int digits) {
  FormulaWriter writer(modified.graph, modified.problem.variables(),
                       std::min(digits, modified.digits.value_or(digits)));
  ModifiedFormulas formulas =
      write_terms(modified, [&](std::span<const NodeId> roots) { return writer.write(roots); });
  formulas.definitions = writer.definitions();
  return formulas;
}

ModifiedFormulas values_at_start(const ModifiedProblem& modified) {
  constexpr int most_digits = 50;
  const int digits = std::min(most_digits, modified.digits.value_or(most_digits));
  const long bits = bits_for_digits(4 * most_digits);
  const ProblemData& data = modified.problem.data();
  return write_terms(modified, [&](std::span<const NodeId> roots) {
    if (auto exact = exact_values(data, modified.graph, roots)) return std::move(*exact);
    std::vector<std::string> texts;
    for (const BigFloat& value : interpret(modified.graph, roots, starting_point(data, bits), bits))
      texts.push_back(abs(value) < ldexp(BigFloat(1, bits), -bits * 3 / 4) ? "0"
                                                                           : value.text(digits));
    return texts;
  });
}

std::string modified_problem_file(const ModifiedProblem& modified, const std::string& method,
                                  const Constant& h) {
  // A full matrix S for more variables than this would be most of the file.
  constexpr std::size_t most_rows = 100;
  const ProblemData& data = modified.problem.data();
  if (std::ranges::count(data.variables, "h") > 0)
    throw InputError(data.name + " has a variable h, whose name the step size needs");
  FormulaWriter writer(modified.graph, data.variables, file_digits);
  Entry root = table_entry(
      "", {{"description", fmt::format("The modified equation of {} on {}, through h^{}", method,
                                       data.name, modified.field.size() - 1)}});
  root.set(list_entry("variables", data.variables));
  std::vector<std::string> texts;
  texts.reserve(data.dimension());
  for (const Constant& value : data.start) texts.push_back(writer.write(value));
  root.set(list_entry("start", texts));
  if (!data.t_start.is_zero()) root.set(Entry::given("", "t_start", writer.write(data.t_start)));
  if (data.t_end) root.set(Entry::given("", "t_end", writer.write(*data.t_end)));

  const auto one = [&](NodeId id) { return writer.write({&id, 1}).front(); };
  texts.clear();
  std::ranges::transform(modified.hamiltonian, std::back_inserter(texts), one);
  const bool is_hamiltonian =
      texts.size() == modified.field.size() && (data.canonical || data.dimension() <= most_rows);
  std::vector<std::pair<std::string, std::string>> invariants;
  std::vector<std::pair<std::string, std::string>> observables;
  if (is_hamiltonian) {
    root.set(Entry::given("", "hamiltonian", sum_by_powers(texts)));
    if (!data.canonical) root.set(structure_entry(data, writer));
  } else {
    if (texts.size() > 1) observables.emplace_back("modified_energy", sum_by_powers(texts));
    std::vector<std::vector<std::string>> components(data.dimension());
    for (const std::vector<NodeId>& term : modified.field) {
      for (std::size_t i = 0; std::string& text : writer.write(term))
        components[i++].push_back(std::move(text));
    }
    texts.clear();
    std::ranges::transform(components, std::back_inserter(texts), sum_by_powers);
    root.set(list_entry("field", texts));
  }
  const bool keeps_identities = is_rational(modified);
  for (const Invariant& invariant : data.invariants) {
    const bool is_replaced = is_hamiltonian && invariant.name == "H";
    (keeps_identities && !is_replaced && is_kept(modified, invariant) ? invariants : observables)
        .emplace_back(is_replaced ? "original_H" : invariant.name, one(invariant.node));
  }
  for (const NamedFormula& observable : data.observables) {
    if (observable.name != "H" || data.is_dissipative())
      observables.emplace_back(observable.name, one(observable.node));
  }
  root.set(table_entry("parameters", {{"h", writer.write(h)}}));
  root.set(table_entry("invariants", invariants));
  root.set(table_entry("observables", observables));
  root.set(table_entry("definitions", writer.definitions()));
  std::string text = toml_text(root);
  if (text.size() > limits::file_bytes)
    throw InputError("the file would be larger than a problem file may be; take a lower order");
  return text;
}

}  // namespace driftless::detail
