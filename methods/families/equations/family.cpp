#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/equations/family.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

struct EquationsText {
  std::vector<Entry> definitions;
  Entry slope;
  std::map<std::string, Constant> parameters;
  std::optional<int> trusted_digits;
  std::vector<Entry> initial;
  std::optional<Entry> conserved;
  /// The largest j of an index [-j] on a variable.
  std::size_t depth = 0;

  [[nodiscard]] bool defines(const std::string& name) const {
    return parameters.contains(name) || std::ranges::count(definitions, name, &Entry::key) > 0;
  }
};

Notation notation_for(const Problem& problem) {
  return problem.data().names.has_array_index ? Notation::indexed : Notation::plain;
}

/// Finds how far back the formulas go, and that each carried definition has a first value.
void find_memory(EquationsText& text, const Problem& problem) {
  std::vector<Entry> formulas;
  for (const Entry& entry : text.slope.list())
    std::ranges::copy(entry.list(), std::back_inserter(formulas));
  formulas.insert(formulas.end(), text.definitions.begin(), text.definitions.end());
  const auto has = [](const std::vector<Entry>& entries, const std::string& name) {
    return std::ranges::count(entries, name, &Entry::key) > 0;
  };
  for (const Entry& entry : formulas) {
    in_formula(entry, [&] {
      visit_parts(parse_formula(entry, notation_for(problem)), [&](const Formula& part) {
        const auto [name, back] = split_earlier_name(part.name);
        if (back == 0) return;
        if (std::ranges::count(problem.variables(), name) > 0 ||
            (part.kind == Formula::Kind::element &&
             std::ranges::count(problem.data().declarations, name, &Declaration::name) > 0)) {
          text.depth = std::max(text.depth, back);
        } else if (back > 1 || !has(text.definitions, name)) {
          throw FormulaError(
              part.offset,
              "only a variable has earlier values, and a definition that of the step before");
        } else if (!has(text.initial, name)) {
          throw FormulaError(part.offset,
                             fmt::format("{0}[-1] has no value in the first step; give one, as in "
                                         "initial = {{ {0} = \"...\" }}",
                                         name));
        }
      });
    });
  }
  for (const Entry& entry : text.initial) {
    if (!has(text.definitions, entry.key)) entry.fail("expected the name of a definition");
  }
}

std::vector<NodeId> roots_of(const EquationsText& text, Equations::Formulas which,
                             const ProblemData& data, Scope& scope, const Graph& graph) {
  if (which == Equations::Formulas::slope) return scope.read_vector(text.slope, data.declarations);
  const std::size_t n = data.dimension();
  std::vector<NodeId> roots;
  for (const Entry& entry : text.initial) {
    roots.push_back(which == Equations::Formulas::initial ? scope.read(entry)
                                                          : scope.names().at(entry.key));
    const auto is_known_at_first = [&](std::size_t input) {
      return input <= n || (input > 2 * n && input < (2 + text.depth) * n + 2);
    };
    if (which == Equations::Formulas::initial &&
        !std::ranges::all_of(variables_in(graph, {&roots.back(), 1}), is_known_at_first))
      entry.fail("a first value must follow from the old state and those before it");
  }
  if (text.conserved && which == Equations::Formulas::results)
    roots.push_back(scope.read(*text.conserved));
  return roots;
}

/// Binds the problem's arrays, with a suffix to their names, to the inputs from `first` on. A name
/// that the scheme defines itself stays its own.
void bind_arrays(const ProblemData& data, const EquationsText& text, const std::string& suffix,
                 std::size_t first, Scope& scope, Graph& graph) {
  for (const Declaration& declared : data.declarations) {
    if (!declared.range || text.defines(declared.name + suffix)) continue;
    Array array{*declared.range, {}};
    for (std::size_t k = 0; k < declared.size(); ++k)
      array.elements.push_back(graph.variable(first + declared.offset + k));
    scope.rebind(declared.name + suffix, std::move(array));
  }
}

Tape build_tape(const EquationsText& text, Equations::Formulas which, const Problem& problem,
                Rounding& rounding) {
  const ProblemData& data = problem.data();
  Graph graph;
  Names names;
  names.notation = notation_for(problem);
  names.has_array_index = data.names.has_array_index && !text.defines(array_index);
  Scope scope(graph, names);
  scope.allow_removable();
  scope.read_literals_with(
      [&](const Literal& literal) { return rounding.read(literal, text.trusted_digits); });
  const std::size_t n = data.dimension();
  for (std::size_t i = 0; i < n; ++i) {
    scope.bind(data.variables[i], graph.variable(i), text.slope);
    scope.bind(data.variables[i] + "'", graph.variable(n + 1 + i), text.slope);
  }
  bind_arrays(data, text, "", 0, scope, graph);
  bind_arrays(data, text, "'", n + 1, scope, graph);
  scope.bind("t", graph.variable(n), text.slope);
  scope.bind("h", graph.variable(2 * n + 1), text.slope);
  std::size_t inputs = 2 * n + 2;
  for (std::size_t back = 1; back <= text.depth; ++back) {
    bind_arrays(data, text, fmt::format("[-{}]", back), inputs, scope, graph);
    for (const std::string& name : data.variables)
      scope.rebind(fmt::format("{}[-{}]", name, back), graph.variable(inputs++));
  }
  for (const Entry& entry : text.initial)
    scope.rebind(entry.key + "[-1]", graph.variable(inputs++));
  std::map<std::string, Constant> constants = text.parameters;
  for (const auto& [name, node] : data.parameters) constants.emplace(name, data.graph.value(node));
  for (const Entry& definition : text.definitions) constants.erase(definition.key);
  for (const auto& [name, value] : constants) scope.bind(name, graph.constant(value), text.slope);
  for (auto [name, list] : data.names.arrays) {
    if (text.defines(name) || !variables_in(data.graph, list.elements).empty()) continue;
    for (NodeId& element : list.elements) element = graph.constant(data.graph.value(element));
    scope.rebind(name, std::move(list));
  }
  scope.define(text.definitions);
  const std::vector<NodeId> roots = roots_of(text, which, data, scope, graph);
  return {graph, roots, inputs};
}

/// A name that is unknown in a formula may have been defined under a key that is not read.
void refuse_stray_tables(const MethodReader& reader) {
  for (const Entry& entry : reader.document().table()) {
    if (entry.kind == Entry::Kind::table && !reader.has_asked_for(entry.key) &&
        !holds_no_coefficient(entry.key))
      entry.fail(unknown_name("key", entry.key, {"parameters", "definitions", "claims"}));
  }
}

void read_equations(MethodReader& reader) {
  for (const char* key : {"unknowns", "constraints", "stages"}) {
    if (const Entry* entry = reader.document().find(key)) {
      entry->fail(
          "this key belongs to family = \"stages\". In the family equations, the only unknowns are "
          "the new values, such as x'");
    }
  }
  const Entry& name = reader.required_key("problem");
  const Problem problem =
      name.locate([&] { return load_problem(name.text(), reader.surroundings().of_problems()); });
  reader.method.source += problem.data().source;

  EquationsText text;
  reader.method.equations = {"x' = x + h*F"};
  text.trusted_digits = reader.trusted_digits();
  std::size_t variant_count = 0;
  const Entry* slope = reader.key("slope");
  if (const Entry* definitions = reader.key("definitions")) text.definitions = definitions->table();
  if (const Entry* variants = reader.key("variants")) {
    variant_count = variants->array().size();
    if (variant_count == 0) variants->fail("expected at least one variant");
    for (const Entry& variant : variants->array()) variant.allow_keys({"slope", "definitions"});
    const Entry& variant =
        variants->array()[reader.count("variant", 1, 1, variants->array().size()) - 1];
    if (const Entry* own = variant.find("slope")) slope = own;
    if (const Entry* own = variant.find("definitions")) {
      text.definitions.insert(text.definitions.end(), own->table().begin(), own->table().end());
    }
  }
  if (const Entry* initial = reader.key("initial")) text.initial = initial->table();
  if (const Entry* conserved = reader.key("conserved")) text.conserved = *conserved;
  refuse_stray_tables(reader);
  text.slope = slope != nullptr ? *slope : reader.required_key("slope");
  for (const auto& [key, node] : reader.scope().names())
    text.parameters[key] = reader.graph().value(node);

  if (notation_for(problem) == Notation::plain)
    static_cast<void>(
        text.slope.array(problem.dimension(), "one for each variable of the problem"));
  find_memory(text, problem);
  MemoryFacts memory{text.depth + 1, !text.initial.empty()};
  if (text.conserved) memory.has_conserved_on = [](const Problem&) { return true; };
  read_memory_keys(reader, memory);

  reader.set(Equations{
      problem,
      [text, before = reader.rounding()](const Problem& other, Equations::Formulas which) {
        Rounding rounding = before;
        return build_tape(text, which, other, rounding);
      },
      variant_count, memory, text.initial.size()});
  const std::size_t known = reader.rounding().numbers().size();
  for (const Equations::Formulas which :
       {Equations::Formulas::slope, Equations::Formulas::results, Equations::Formulas::initial}) {
    if (which == Equations::Formulas::slope || text.conserved || !text.initial.empty())
      build_tape(text, which, problem, reader.rounding());
  }
  if (reader.rounding().numbers().size() > known) reader.method.has_own_numbers = true;
}

bool same_field(const Problem& a, const Problem& b) {
  constexpr long bits = 256;
  if (a.dimension() != b.dimension()) return false;
  std::vector<BigFloat> point;
  for (const Constant& x : a.start()) {
    point.push_back(x.approximate(bits) + fraction(std::ssize(point) + 2, 1009));
  }
  point.push_back(a.t_start().approximate(bits) + fraction(1, 1009));
  return std::ranges::equal(
      interpret(a.data().graph, a.data().field, point, bits),
      interpret(b.data().graph, b.data().field, point, bits),
      [](const BigFloat& u, const BigFloat& v) { return abs(u - v) <= ldexp(abs(u), -bits / 2); });
}

}  // namespace

Problem Equations::matching_problem(const Problem& other) const {
  if (other.data().source == problem.data().source) return other;
  if (same_field(problem, other)) return problem;
  if (other.dimension() == problem.dimension()) {
    Problem adapted = with_parameters_of(problem, other);
    if (same_field(adapted, other)) return adapted;
  }
  throw InputError(fmt::format("it is written for the field of {}", problem.name()));
}

FamilyEntries Equations::entries() {
  return {"equations", read_equations, {}, {"problem", "variant"}};
}

void Equations::require_fit(const Problem& other) const {
  static_cast<void>(matching_problem(other));
}

FamilyFacts Equations::facts() const {
  std::vector<std::string> options;
  for (std::size_t i = 1; i <= variant_count; ++i) options.push_back(fmt::format("variant={}", i));
  return {.sees_invariants = true,
          .trees_tell_all = false,
          .stages = 0,
          .underlying = std::nullopt,
          .own_probes = {problem},
          .variants = options,
          .memory = memory};
}

std::vector<CoefficientArray> Equations::coefficients() const { return {}; }

std::unique_ptr<Theory> Equations::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace driftless::detail
