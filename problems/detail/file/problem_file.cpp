#include <fmt/format.h>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/specification.hpp>
#include <driftless/problems/detail/file/large_problems.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/formula/network_formula.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless {
namespace detail {
namespace {

constexpr const char* catalogue_folder = "problems/catalogue";
constexpr std::string_view one_each = "one for each variable";

void read_variables(const Entry& list, Scope& scope, ProblemData& data) {
  const std::size_t n = list.array().size();
  if (n == 0 || n > limits::dimension) {
    list.fail(fmt::format("expected 1 to {} names, found {}", limits::dimension, n));
  }
  scope.bind("t", data.graph.variable(n), list);
  for (const Entry& name : list.array()) {
    scope.bind(name.text(), data.graph.variable(data.variables.size()), name);
    data.variables.push_back(name.text());
  }
}

void read_names(const Entry& root, Specification* options, const ProblemData* donor, Scope& scope,
                ProblemData& data) {
  std::vector<Entry> entries;
  if (const Entry* parameters = root.find("parameters")) {
    for (const Entry& entry : parameters->table()) {
      if (donor != nullptr && donor->parameters.contains(entry.key)) {
        const Constant value = donor->graph.value(donor->parameters.at(entry.key));
        scope.bind(entry.key, data.parameters[entry.key] = data.graph.constant(value), entry);
      } else {
        entries.push_back(options != nullptr ? options->take(entry.key).value_or(entry) : entry);
      }
    }
  }
  const std::size_t parameter_count = entries.size();
  if (const Entry* definitions = root.find("definitions")) {
    entries.insert(entries.end(), definitions->table().begin(), definitions->table().end());
  }
  if (options != nullptr) options->finish();
  scope.define(entries);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const NodeId node = scope.names().at(entries[i].key);
    if (data.graph.is_constant(node)) {
      data.parameters[entries[i].key] = node;
    } else if (i < parameter_count) {
      entries[i].fail("a parameter must be constant; move this to [definitions]");
    }
  }
}

void read_structure(const Entry& matrix, Scope& scope, ProblemData& data) {
  const std::size_t n = data.dimension();
  for (std::size_t i = 0; i < n; ++i) {
    const std::vector<Entry>& row =
        matrix.array(n, "a row for each variable")[i].array(n, one_each);
    for (std::size_t j = 0; j < n; ++j) {
      const NodeId value = scope.read(row[j]);
      if (!data.graph.equals(value, 0)) data.structure.push_back({i, j, value});
    }
  }
}

const Entry& read_equations(const Entry& root, Scope& scope, ProblemData& data) {
  const Entry* hamiltonian = root.find("hamiltonian");
  const Entry* field = root.find("field");
  const Entry* structure = root.find("structure");
  const Entry* layers = root.find("layers");
  if (const Entry* parts = root.find("parts")) {
    for (const Entry& part : parts->array(2, "two fields whose sum is the field")) {
      std::vector<NodeId>& rates = data.parts.emplace_back();
      for (const Entry& component : part.array(data.dimension(), one_each))
        rates.push_back(scope.read(component));
    }
    if (field == nullptr && hamiltonian == nullptr && layers == nullptr) {
      if (structure != nullptr) structure->fail("goes with `hamiltonian`, not with `parts` alone");
      for (std::size_t i = 0; i < data.dimension(); ++i)
        data.field.push_back(data.graph.add(data.parts[0][i], data.parts[1][i]));
      return *parts;
    }
  }
  if (field != nullptr) {
    if (hamiltonian != nullptr) {
      field->fail("give `hamiltonian` or `field`, not both; H may go under [invariants]");
    }
    if (structure != nullptr) structure->fail("goes with `hamiltonian`, not with `field`");
    for (const Entry& component : field->array(data.dimension(), one_each)) {
      data.field.push_back(scope.read(component));
    }
    return *field;
  }
  if (hamiltonian == nullptr && layers == nullptr)
    root.fail("the key 'hamiltonian' or 'field' is missing");
  data.hamiltonian =
      hamiltonian != nullptr ? scope.read(*hamiltonian) : scope.names().at("network");
  if (structure != nullptr) read_structure(*structure, scope, data);
  return hamiltonian != nullptr ? *hamiltonian : *layers;
}

Problem read_problem(const Entry& root, const std::string& name, Specification* options,
                     const ProblemData* donor = nullptr) {
  if (root.find("family") != nullptr) root.fail("this is a method file, where a problem is wanted");
  root.allow_keys({"format", "name", "description", "variables", "start", "t_start", "t_end",
                   "hamiltonian", "structure", "field", "parameters", "definitions", "invariants",
                   "layers", "parts"});
  check_format(root);
  auto data = std::make_shared<ProblemData>();
  const std::string suffix = options != nullptr ? options->suffix() : "";
  data->name = root.text_or("name", name) + suffix;
  data->description = root.text_or("description", "");
  data->file = std::make_shared<const Entry>(root);
  data->source = root.serialised();

  Scope scope(data->graph);
  read_variables(root.at("variables"), scope, *data);
  if (const Entry* layers = root.find("layers")) {
    scope.bind("network", read_network(*layers, data->dimension(), data->graph), *layers);
  }
  read_names(root, options, donor, scope, *data);
  const Entry& start = root.at("start");
  for (const Entry& value : start.array(data->dimension(), one_each)) {
    data->start.push_back(scope.read_constant(value));
  }
  if (const Entry* time = root.find("t_start")) data->t_start = scope.read_constant(*time);
  if (const Entry* time = root.find("t_end")) data->t_end = scope.read_constant(*time);
  const Entry& equations = read_equations(root, scope, *data);
  if (const Entry* invariants = root.find("invariants")) {
    for (const Entry& entry : invariants->table()) {
      data->invariants.push_back({entry.key, scope.read(entry), entry});
    }
  }
  const Entry* structure = root.find("structure");
  const Entry* parts = root.find("parts");
  return complete(std::move(data), structure == nullptr,
                  {equations, structure != nullptr ? *structure : equations, start,
                   parts != nullptr ? *parts : equations});
}

}  // namespace

Problem load_problem(std::string_view specification, const Surroundings& surroundings) {
  Specification options(specification, "problem", catalogue_problems(), surroundings);
  const std::optional<Entry> root = options.document(catalogue_folder);
  const std::string name = options.default_name();
  return read_problem(root ? *root : large_problem(name, options), name, &options);
}

Problem with_parameters_of(const Problem& problem, const Problem& donor) {
  return read_problem(*problem.data().file, problem.name(), nullptr, &donor.data());
}

}  // namespace detail

Problem load_problem(std::string_view specification) {
  return detail::load_problem(specification, {});
}

Problem parse_problem(std::string_view text, const std::string& file) {
  return detail::read_problem(detail::parse_document(text, file),
                              std::filesystem::path(file).stem().string(), nullptr);
}

std::vector<std::string> catalogue_problems() {
  std::vector<std::string> names = detail::embedded_names(detail::catalogue_folder);
  names.insert(names.end(), detail::large_problem_names().begin(),
               detail::large_problem_names().end());
  return names;
}

}  // namespace driftless
