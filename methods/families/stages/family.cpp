#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/formulas/sparse_plan.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/detail/reading/relaxed_stages.hpp>
#include <driftless/methods/families/stages/family.hpp>
#include <driftless/methods/families/stages/stage_compiler.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/parts.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

namespace {

constexpr const char* embedded_result = "y_embedded";

Stages family_of(const StageSystem& system, MethodReader& reader) {
  const auto equations = std::make_shared<const CompiledStages>(
      compile_stages(system, reader.scope(), reader.graph()));
  return {equations, equations->has_constant_structure, has_b_series(*equations)};
}

/// The same stages with y_embedded as their result, if there is such a stage and it is a state.
std::optional<Stages> embedded_scheme(StageSystem& system, MethodReader& reader) {
  const auto stage = std::ranges::find(system.stages, embedded_result, &StageDefinition::name);
  if (stage == system.stages.end() || !stage->parameters.empty()) return std::nullopt;
  system.result = embedded_result;
  try {
    return family_of(system, reader);
  } catch (const InputError& error) {
    reader.method.warnings.push_back(
        fmt::format("{} is no embedded result: {}", embedded_result, error.what()));
    return std::nullopt;
  }
}

struct CompiledFamily {
  Stages main;
  std::optional<Stages> embedded;
};

/// `stages` is the whole key, and `entries` are its lines.
CompiledFamily compile_family(MethodReader& reader, const Entry& stages,
                              const std::vector<Entry>& entries, StageSystem system) {
  const auto is_taken = [&](const std::string& name) {
    return StageCompiler::is_reserved(name) || reader.scope().names().contains(name) ||
           name == "pi" || name.ends_with(']') ||
           std::ranges::any_of(system.unknowns,
                               [&](const auto& unknown) { return unknown.first.key == name; });
  };
  if (entries.size() > limits::equations)
    stages.fail(fmt::format("the limit is {} stages", limits::equations));
  system.stages = read_stages(entries, is_taken);
  interpolate_continuous_stages(system.stages);
  const auto y = std::ranges::find(system.stages, "y", &StageDefinition::name);
  if (y == system.stages.end() || !y->parameters.empty())
    stages.fail("no stage defines y, the new state, as in \"y = x + h*f(x)\"");
  CompiledFamily family{family_of(system, reader), embedded_scheme(system, reader)};
  for (const StageDefinition* stage : unused_stages(system))
    reader.method.warnings.push_back(
        fmt::format("{}: the stage {} is never used", stage->entry->place(), stage->name));
  return family;
}

std::vector<Problem> probes_with_parts(const CompiledStages& equations) {
  if (!equations.uses_parts()) return {};
  const std::optional<std::size_t> linear = equations.linear_part();
  std::vector<Problem> probes = linear ? semilinear_probes(*linear) : additive_probes();
  if (equations.uses_energy()) std::erase_if(probes, std::not_fn(has_energy));
  return probes;
}

/// The lines of a text, where each that is not empty is one equation.
std::vector<Entry> equations_in(const Entry& key) {
  if (key.kind != Entry::Kind::text) return key.array();
  std::vector<Entry> entries;
  const std::vector<std::string> lines = split(key.content, '\n');
  for (std::size_t k = 0; k < lines.size(); ++k) {
    if (trimmed(lines[k]).empty()) continue;
    Entry& entry = entries.emplace_back(key);
    entry.content = lines[k];
    if (key.last_line + k + 1 >= key.line + lines.size())
      entry.line = entry.last_line = key.last_line + k + 1 - lines.size();
  }
  return entries;
}

/// Schemes that split off the linear part of a problem take it at the point 0*x.
bool evaluates_at_origin(const SchemeFormulas& formulas) {
  using enum SchemeFormulas::Kind;
  return std::ranges::any_of(formulas.operations, [&](const SchemeFormulas::Operation& operation) {
    if (std::ranges::count(std::array{field, jacobian, part, part_jacobian, gradient, hessian},
                           operation.kind) == 0)
      return false;
    const SchemeFormulas::Operation& point = formulas.operations[operation.a];
    return point.kind == scale && formulas.operations[point.a].kind == constant &&
           formulas.operations[point.a].value.is_zero();
  });
}

bool is_defined_at_origin(const Problem& problem) {
  constexpr long bits = 64;
  const std::vector<BigFloat> origin(problem.dimension() + 1, BigFloat(0, bits));
  return std::ranges::all_of(
      interpret(problem.data().graph, problem.data().field, origin, bits),
      [](const BigFloat& rate) { return std::isfinite(rate.to_long_double()); });
}

MemoryFacts memory_of(const CompiledStages& equations) {
  MemoryFacts memory{equations.depth + 1, !equations.carried.empty()};
  if (equations.conserved.results.empty()) return memory;
  memory.has_conserved_on =
      [needs_energy = uses_energy(equations.conserved.formulas)](const Problem& problem) {
        return !needs_energy || (problem.is_autonomous() && has_energy(problem));
      };
  return memory;
}

void read_stages_file(MethodReader& reader) {
  StageSystem system;
  if (const auto gradient = reader.setting("gradient"))
    system.gradient = static_cast<Gradient>(gradient->choice(gradient_names()));
  const Entry* unknowns = reader.key("unknowns");
  const Entry* constraints = reader.key("constraints");
  for (const Entry& entry : unknowns != nullptr ? unknowns->table() : std::vector<Entry>{}) {
    if (!is_identifier(entry.key) || StageCompiler::is_reserved(entry.key) || entry.key == "y" ||
        reader.scope().names().contains(entry.key))
      entry.fail("this name is taken, or is no name");
    system.unknowns.emplace_back(entry, reader.constant(entry));
  }
  if (constraints != nullptr) system.constraints = equations_in(*constraints);
  if (const Entry* place = constraints != nullptr ? constraints : unknowns;
      place != nullptr && system.unknowns.size() != system.constraints.size()) {
    place->fail(
        fmt::format("there must be one constraint for each unknown, but `unknowns` has {} and "
                    "`constraints` has {}",
                    system.unknowns.size(), system.constraints.size()));
  }
  if (const Entry* initial = reader.key("initial")) system.initial = initial->table();
  system.conserved = reader.key("conserved");
  const Entry& stages = reader.required_key("stages");
  auto [family, embedded] = compile_family(reader, stages, equations_in(stages), std::move(system));
  if (read_needs(reader).problems.has(ProblemClass::constant_structure))
    family.needs_constant_structure = true;
  if (const std::optional<std::size_t> part = family.equations->linear_part()) {
    reader.method.warnings.push_back(
        fmt::format("{0}: Df{1} is applied to the state itself, so the scheme is judged on "
                    "problems whose f{1} is linear",
                    stages.place(), *part + 1));
  }
  family.memory = memory_of(*family.equations);
  read_memory_keys(reader, family.memory);
  if (embedded && (family.memory.has_memory() || embedded->equations->has_memory())) {
    reader.method.warnings.push_back(fmt::format("{}: {} is not judged in a scheme with memory",
                                                 stages.place(), embedded_result));
  } else if (embedded) {
    embedded->needs_constant_structure =
        embedded->needs_constant_structure || family.needs_constant_structure;
    reader.method.companions[CompanionKind::embedded] = {erased(std::move(*embedded))};
  }
  reader.set(std::move(family));
}

/// Scales the increment of an explicit method so that H is kept (Ketcheson 2019; Ranocha et al.
/// 2020).
void relaxation(MethodReader& reader) {
  const Method of = reader.underlying("rk4");
  const auto given = [&](const std::string& key, const std::string& text) {
    return Entry::given(reader.method.name, key, text);
  };
  if (of.family() != "runge-kutta")
    given("of", "").fail(of.name() + " is no explicit Runge-Kutta method");
  const Tableau tableau{of.coefficients("A"), of.coefficients("b").entries(), {}};
  if (!tableau.is_explicit())
    given("of", "").fail(of.name() + " is no explicit Runge-Kutta method");
  const RelaxedStages relaxed = relaxed_stages(of);
  for (const auto& [name, value] : relaxed.coefficients)
    reader.scope().bind(name, reader.graph().constant(value), given("of", ""));
  std::vector<Entry> entries;
  entries.reserve(relaxed.stages.size());
  for (const std::string& stage : relaxed.stages) entries.push_back(given("stages", stage));
  const std::size_t warnings = reader.method.warnings.size();
  Stages family = compile_family(reader, entries.back(), entries,
                                 {{},
                                  {{given(RelaxedStages::unknown, "1"), 1}},
                                  {given("constraints", RelaxedStages::constraint)}})
                      .main;
  // A pair may have stages for its embedded weights alone.
  reader.method.warnings.resize(warnings);
  family.of = of;
  reader.method.equations = {"y = x + gamma*(Phi(x) - x)", "H(y) = H(x)"};
  reader.set(std::move(family));
  reader.method.claims = {.conserves = Conservation::energy};
  if (const std::optional<int> order = of.claims().order; order && order > 1)
    reader.method.claims.order = *order - 1;
}

}  // namespace

FamilyEntries Stages::entries() {
  return {"stages",
          read_stages_file,
          {{"relaxation",
            relaxation,
            "An explicit method with its increment scaled to keep H; option of",
            {"of=rk4", "of=kutta3"}}},
          {"gradient", "unknowns"}};
}

void Stages::require_fit(const Problem& problem) const {
  if (equations->uses_energy()) require_energy(problem);
  require(!equations->uses_parts() || has_parts(problem, Split::declared),
          "a problem with `parts`, or a canonical one");
  if (equations->uses_matrices())
    require_room_for_matrices(equations->formulas, problem, equations->gradient);
  require(!needs_constant_structure || problem.has_constant_structure(),
          "a Hamiltonian with a constant S");
  require(!evaluates_at_origin(equations->formulas) || is_defined_at_origin(problem),
          "a field that is defined at 0*x");

  if (!of) return;
  require_conserved_energy(problem);
  detail::require_fit(*of, problem);
}

FamilyFacts Stages::facts() const {
  const SchemeFormulas& formulas = equations->formulas;
  return {.sees_invariants = equations->uses_energy(),
          .trees_tell_all = is_b_series && (!equations->uses_energy() || needs_constant_structure),
          .stages = static_cast<std::size_t>(
              std::ranges::count_if(formulas.operations,
                                    [](const SchemeFormulas::Operation& operation) {
                                      return operation.kind == SchemeFormulas::Kind::field ||
                                             operation.kind == SchemeFormulas::Kind::part;
                                    })),
          .underlying = of,
          .own_probes = probes_with_parts(*equations),
          .variants = {},
          .has_constraints = !equations->constrained.empty(),
          .carries_time = true,
          .memory = memory,
          .linear_part = equations->linear_part()};
}

}  // namespace driftless::detail
