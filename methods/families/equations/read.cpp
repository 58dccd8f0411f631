#include <algorithm>

#include <fmt/format.h>

#include <driftless/methods/detail/core/method_reader.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/problem_data.hpp>

/// Readers for the two families whose files hold formulas.
namespace driftless::detail {
namespace {

void read_needs(const Entry* needs, DiscreteGradientScheme& scheme) {
  for (std::size_t i = 0; i < gradient_names().size(); ++i) {
    scheme.admitted.push_back(static_cast<Gradient>(i));
  }
  if (needs == nullptr) return;
  for (const Entry& need : needs->list()) {
    const std::size_t which =
        need.choice({"constant-structure", "symmetric-gradient", "avf-gradient"});
    if (which == 0) scheme.constant_structure = true;
    if (which == 1) std::erase(scheme.admitted, Gradient::itoh_abe);
    if (which == 2) scheme.admitted = {Gradient::avf};
  }
}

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

}  // namespace

void read_discrete_gradient(MethodReader& reader) {
  DiscreteGradientScheme scheme;
  MethodData& method = reader.method;
  const auto gradient = reader.setting("gradient");
  if (gradient) scheme.gradient = static_cast<Gradient>(gradient->choice(gradient_names()));
  read_needs(reader.key("needs"), scheme);
  const Entry& skew = reader.required_key("skew");
  scheme.skew = compile_skew(reader.key("stages"), skew, scheme.constant_structure, reader.scope(),
                             reader.graph());
  if (!is_formally_skew(scheme.skew)) {
    method.warnings.push_back(
        fmt::format("{}: the matrix is not skew-symmetric term by term, so H may not be conserved",
                    skew.place()));
  }

  const std::string& name = gradient_names()[static_cast<std::size_t>(scheme.gradient)];
  if (const Entry* claims = reader.key("claims")) {
    read_claims(*claims, method.claims, gradient_names());
    for (const std::string& other : gradient_names()) {
      Claims unused;
      if (const Entry* own = claims->find(other))
        read_claims(*own, other == name ? method.claims : unused);
    }
  }
  if (std::ranges::find(scheme.admitted, scheme.gradient) == scheme.admitted.end()) {
    method.warnings.push_back(
        fmt::format("{} is not meant for the {} gradient", method.name, name));
    // The file's claims were not made for a gradient that an option forces on it.
    if (gradient && gradient->line == 0) method.claims = {.conserves = method.claims.conserves};
  }
  method.family = std::move(scheme);
}

void read_equations(MethodReader& reader) {
  const Entry& name = reader.required_key("problem");
  const Problem problem = name.locate([&] {
    return load_problem(name.text(),
                        {reader.surroundings().folder, nullptr, reader.surroundings().documents});
  });
  reader.method.source += problem.data().source;

  EquationsText text;
  text.trusted_digits = reader.trusted_digits();
  const Entry* slope = reader.key("slope");
  if (const Entry* definitions = reader.key("definitions")) text.definitions = definitions->table();
  if (const Entry* variants = reader.key("variants")) {
    if (variants->array().empty()) variants->fail("expected at least one variant");
    for (const Entry& variant : variants->array()) variant.allow_keys({"slope", "definitions"});
    const Entry& variant =
        variants->array()[reader.count("variant", 1, 1, variants->array().size()) - 1];
    if (const Entry* own = variant.find("slope")) slope = own;
    if (const Entry* own = variant.find("definitions")) {
      text.definitions.insert(text.definitions.end(), own->table().begin(), own->table().end());
    }
  }
  text.slope = slope != nullptr ? *slope : reader.required_key("slope");
  for (const auto& [key, node] : reader.scope().names())
    text.parameters[key] = reader.graph().value(node);

  reader.method.family =
      Equations{problem, [text, before = reader.rounding()](const Problem& other) {
                  Rounding rounding = before;
                  return build_slope(text, other, rounding);
                }};
  const std::size_t known = reader.rounding().numbers().size();
  build_slope(text, problem, reader.rounding());
  if (reader.rounding().numbers().size() > known) reader.method.has_own_numbers = true;
}

}  // namespace driftless::detail
