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
};

Tape build_slope(const EquationsText& text, const Problem& problem, Rounding& rounding) {
  Graph graph;
  Scope scope(graph);
  scope.allow_removable();
  scope.read_literals_with(
      [&](const Literal& literal) { return rounding.read(literal, text.trusted_digits); });
  const ProblemData& data = problem.data();
  const std::size_t n = data.dimension();
  for (std::size_t i = 0; i < n; ++i) {
    scope.bind(data.variables[i], graph.variable(i), text.slope);
    scope.bind(data.variables[i] + "'", graph.variable(n + 1 + i), text.slope);
  }
  scope.bind("t", graph.variable(n), text.slope);
  scope.bind("h", graph.variable(2 * n + 1), text.slope);
  std::map<std::string, Constant> constants = text.parameters;
  for (const auto& [name, node] : data.parameters) constants.emplace(name, data.graph.value(node));
  for (const Entry& definition : text.definitions) constants.erase(definition.key);
  for (const auto& [name, value] : constants) scope.bind(name, graph.constant(value), text.slope);
  scope.define(text.definitions);
  std::vector<NodeId> slope;
  for (const Entry& component : text.slope.array(n, "one for each variable of the problem")) {
    slope.push_back(scope.read(component));
  }
  return {graph, slope, 2 * n + 2};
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
  const Problem problem = name.locate([&] {
    return load_problem(name.text(),
                        {reader.surroundings().folder, nullptr, reader.surroundings().documents});
  });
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
  refuse_stray_tables(reader);
  text.slope = slope != nullptr ? *slope : reader.required_key("slope");
  for (const auto& [key, node] : reader.scope().names())
    text.parameters[key] = reader.graph().value(node);

  reader.set(Equations{problem,
                       [text, before = reader.rounding()](const Problem& other) {
                         Rounding rounding = before;
                         return build_slope(text, other, rounding);
                       },
                       variant_count});
  const std::size_t known = reader.rounding().numbers().size();
  build_slope(text, problem, reader.rounding());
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
          .variants = options};
}

std::vector<CoefficientArray> Equations::coefficients() const { return {}; }

std::unique_ptr<Theory> Equations::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace driftless::detail
