#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/specification.hpp>
#include <driftless/problems/detail/file/declaration_checks.hpp>
#include <driftless/problems/detail/file/matrix_key.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/file/problem_options.hpp>
#include <driftless/problems/detail/formula/network_formula.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless {
namespace detail {
namespace {

constexpr const char* catalogue_folder = "problems/catalogue";

bool declares_array(const Entry& variable) {
  return variable.text().find('[') != std::string::npos;
}

std::vector<Entry> entries_of(const Entry& root, std::string_view table) {
  const Entry* found = root.find(table);
  return found == nullptr ? std::vector<Entry>{} : found->table();
}

class ProblemReader {
 public:
  /// `options` and `donor` may be null.
  ProblemReader(Entry root, Specification* options, const ProblemData* donor)
      : root_(std::move(root)),
        options_(options),
        donor_(donor),
        scope_(data_->graph, empty_names(root_)) {}

  Problem read(const std::string& name) {
    data_->name = root_.text_or("name", name) + (options_ != nullptr ? options_->suffix() : "");
    data_->description = root_.text_or("description", "");
    if (options_ != nullptr) write_parameters(*options_, root_);
    read_names();
    const bool has_other_start =
        options_ != nullptr && write_start(*options_, data_->declarations, root_);
    if (const Entry* time = root_.find("t_start")) data_->t_start = scope_.read_constant(*time);
    if (const Entry* time = root_.find("t_end")) data_->t_end = scope_.read_constant(*time);
    read_solution();
    const Entry& start = read_start();
    const Entry& equations = read_equations();
    read_named_formulas();
    const auto place_of = [&](std::string_view key) {
      const Entry* entry = root_.find(key);
      return entry != nullptr ? *entry : equations;
    };
    Problem problem = complete(
        data_, is_canonical(),
        {equations, place_of("structure"), start, place_of("parts"), place_of("dissipation")});
    if (!data_->solution.empty()) settle_solution(has_other_start);
    data_->names = scope_.all_names();
    data_->source = root_.serialised();
    data_->file = std::make_shared<const Entry>(std::move(root_));
    return problem;
  }

 private:
  static Names empty_names(const Entry& root) {
    if (root.find("family") != nullptr)
      root.fail("this is a method file, where a problem is wanted");
    root.allow_keys({"format", "name", "description", "variables", "start", "t_start", "t_end",
                     "hamiltonian", "structure", "dissipation", "field", "parameters",
                     "definitions", "invariants", "observables", "layers", "parts", "solution"});
    check_format(root);
    Names names;
    names.notation = Notation::indexed;
    names.has_array_index = std::ranges::any_of(root.at("variables").array(), declares_array);
    return names;
  }

  /// The bounds of an array may use parameters, which are bound first and leave `definitions`.
  Declaration read_declaration(const Entry& entry, std::size_t offset,
                               std::vector<Entry>& definitions) {
    if (!declares_array(entry)) return {entry.text(), offset};
    return in_formula(entry, [&]() -> Declaration {
      const Formula array = parse_array_declaration(entry.text());
      scope_.define_for(array.operands[0], definitions);
      scope_.define_for(array.operands[1], definitions);
      const IndexRange range{scope_.whole_number(array.operands[0], "a bound"),
                             scope_.whole_number(array.operands[1], "a bound")};
      if (range.last < range.first)
        entry.fail(
            fmt::format("the array {}[{}..{}] is empty", array.name, range.first, range.last));
      return {array.name, offset, range};
    });
  }

  void read_variables(std::vector<Entry>& definitions) {
    const Entry& list = root_.at("variables");
    std::size_t n = 0;
    for (const Entry& entry : list.array()) {
      n += data_->declarations.emplace_back(read_declaration(entry, n, definitions)).size();
      if (n > limits::dimension)
        list.fail(fmt::format("the limit is {} variables, and {} brings them to {}",
                              limits::dimension, data_->declarations.back().name, n));
    }
    if (n == 0) list.fail("expected at least one name");
    Graph& graph = data_->graph;
    scope_.bind("t", graph.variable(n), list);
    for (std::size_t k = 0; const Declaration& declared : data_->declarations) {
      const Entry& place = list.array()[k++];
      const std::string& name = declared.name;
      const std::optional<IndexRange> range = declared.range;
      if (!range) {
        scope_.bind(name, graph.variable(declared.offset), place);
        data_->variables.push_back(name);
        continue;
      }
      Array array{*range, {}, true};
      for (long index = range->first; index <= range->last; ++index) {
        array.elements.push_back(graph.variable(data_->variables.size()));
        data_->variables.push_back(element_name(name, index));
      }
      scope_.bind(name, std::move(array), place);
    }
  }

  void read_names() {
    Graph& graph = data_->graph;
    const std::vector<Entry> parameters = entries_of(root_, "parameters");
    std::vector<Entry> definitions;
    for (const Entry& entry : parameters) {
      if (donor_ != nullptr && donor_->parameters.contains(entry.key)) {
        scope_.bind(entry.key,
                    graph.constant(donor_->graph.value(donor_->parameters.at(entry.key))), entry);
      } else {
        definitions.push_back(entry);
      }
    }
    std::ranges::copy(entries_of(root_, "definitions"), std::back_inserter(definitions));
    read_variables(definitions);
    if (const Entry* layers = root_.find("layers"))
      scope_.bind("network", read_network(*layers, data_->dimension(), graph), *layers);
    scope_.define(definitions);

    const Names& names = scope_.all_names();
    for (const auto& [name, node] : names.values) {
      if (graph.is_constant(node) && name != "network") data_->parameters[name] = node;
    }
    for (const Entry& entry : parameters) {
      std::span<const NodeId> values;
      if (names.values.contains(entry.key)) values = {&names.values.at(entry.key), 1};
      if (names.arrays.contains(entry.key)) values = names.arrays.at(entry.key).elements;
      if (!variables_in(graph, values).empty())
        entry.fail("a parameter must be constant; move this to [definitions]");
    }
  }

  void read_solution() {
    const Entry* solution = root_.find("solution");
    if (solution == nullptr) return;
    data_->solution = scope_.read_vector(*solution, data_->declarations);
    const std::vector<std::size_t> used = variables_in(data_->graph, data_->solution);
    if (!used.empty() && used.front() < data_->dimension())
      solution->fail("must be formulas in t, but depends on " + data_->variables[used.front()]);
  }

  const Entry& read_start() {
    const Entry& start =
        root_.at(root_.find("start") == nullptr && !data_->solution.empty() ? "solution" : "start");
    // The constants of a long start would burden every copy of the problem's own graph.
    Graph graph = data_->graph;
    const std::size_t time = data_->dimension();
    std::vector<NodeId> values =
        Scope(graph, scope_.all_names()).read_vector(start, data_->declarations);
    if (!variables_in(graph, values).empty()) {
      values = start.locate([&] {
        return substitute(graph, values, [&](std::size_t variable) {
          if (variable != time)
            start.fail("must be a constant, but depends on " + data_->variables[variable]);
          return graph.constant(data_->t_start);
        });
      });
    }
    for (const NodeId value : values) data_->start.push_back(graph.value(value));
    return start;
  }

  /// Returns the entry that gives the field.
  const Entry& read_equations() {
    const Entry* hamiltonian = root_.find("hamiltonian");
    const Entry* field = root_.find("field");
    const Entry* layers = root_.find("layers");
    const Entry* parts = root_.find("parts");
    const auto refuse_matrices = [&](std::string_view instead) {
      for (const char* key : {"structure", "dissipation"}) {
        if (const Entry* matrix = root_.find(key))
          matrix->fail(fmt::format("goes with `hamiltonian`, not with {}", instead));
      }
    };
    if (parts != nullptr) {
      for (const Entry& part : parts->array(2, "two fields whose sum is the field"))
        data_->parts.push_back(scope_.read_vector(part, data_->declarations));
    }
    if (field != nullptr) {
      if (hamiltonian != nullptr)
        field->fail("give `hamiltonian` or `field`, not both; H may go under [invariants]");
      refuse_matrices("`field`");
      data_->field = scope_.read_vector(*field, data_->declarations);
      return *field;
    }
    if (hamiltonian == nullptr && layers == nullptr) {
      if (parts == nullptr) root_.fail("the key 'hamiltonian' or 'field' is missing");
      refuse_matrices("`parts` alone");
      for (std::size_t i = 0; i < data_->dimension(); ++i)
        data_->field.push_back(data_->graph.add(data_->parts[0][i], data_->parts[1][i]));
      return *parts;
    }
    data_->hamiltonian =
        hamiltonian != nullptr ? scope_.read(*hamiltonian) : scope_.names().at("network");
    if (const Entry* matrix = root_.find("structure"))
      data_->structure = read_matrix(*matrix, data_->declarations, scope_, data_->graph);
    if (const Entry* matrix = root_.find("dissipation"))
      data_->dissipation = read_matrix(*matrix, data_->declarations, scope_, data_->graph);
    return hamiltonian != nullptr ? *hamiltonian : *layers;
  }

  /// Whether S is J by default. Variables that cannot be paired have S = 0 if there is an R.
  [[nodiscard]] bool is_canonical() const {
    if (root_.find("structure") != nullptr || !data_->hamiltonian) return false;
    const Entry* dissipation = root_.find("dissipation");
    const std::vector<Declaration>& all = data_->declarations;
    if (all.size() == 1 && all.front().range && root_.find("hamiltonian") != nullptr) {
      root_.at("hamiltonian")
          .fail(
              "a single array does not say which variables are momenta; declare q and p, or give "
              "`structure`, which is 0 for a gradient flow");
    }
    return dissipation == nullptr || data_->dimension() % 2 == 0;
  }

  /// Observables may use H, the invariants, and the observables before them.
  void read_named_formulas() {
    for (const Entry& entry : entries_of(root_, "invariants"))
      data_->invariants.push_back({entry.key, scope_.read(entry), entry});
    const auto offer = [&](const std::string& name, NodeId node) {
      if (!scope_.all_names().has(name)) scope_.rebind(name, node);
    };
    for (const Invariant& invariant : data_->invariants) offer(invariant.name, invariant.node);
    if (data_->hamiltonian) offer("H", *data_->hamiltonian);
    for (const Entry& entry : entries_of(root_, "observables")) {
      const NodeId node = scope_.read(entry);
      const std::optional<NodeId> other = scope_.all_names().value_of(entry.key);
      if (scope_.all_names().has(entry.key) &&
          (other != node || data_->graph[node].op == Op::variable))
        entry.fail(fmt::format("the name '{}' is taken", entry.key));
      offer(entry.key, node);
      data_->observables.push_back({entry.key, node, entry});
    }
  }

  /// From a start that an option has moved, the file's solution is that of another orbit.
  void settle_solution(bool has_other_start) {
    const Entry& place = root_.at("solution");
    check_solution(*data_, place);
    const std::optional<std::string> mismatch = mismatch_at_start(*data_);
    if (!mismatch) return;
    if (!has_other_start) place.fail("this does not pass through the start: " + *mismatch);
    data_->solution.clear();
    root_.erase("solution");
  }

  Entry root_;
  Specification* options_;
  const ProblemData* donor_;
  std::shared_ptr<ProblemData> data_ = std::make_shared<ProblemData>();
  Scope scope_;
};

}  // namespace

Problem load_problem(std::string_view specification, const Surroundings& surroundings) {
  Specification options(specification, "problem", catalogue_problems(), surroundings);
  return ProblemReader(options.document(catalogue_folder).value_or(Entry{}), &options, nullptr)
      .read(options.default_name());
}

bool names_a_problem(std::string_view specification, const Surroundings& surroundings) {
  try {
    const Entry root = Specification(specification, "problem", catalogue_problems(), surroundings)
                           .document(catalogue_folder)
                           .value_or(Entry{});
    return root.find("variables") != nullptr && root.find("family") == nullptr;
  } catch (const InputError&) {
    return false;
  }
}

Problem with_parameters_of(const Problem& problem, const Problem& donor) {
  return ProblemReader(*problem.data().file, nullptr, &donor.data()).read(problem.name());
}

}  // namespace detail

Problem load_problem(std::string_view specification) {
  return detail::load_problem(specification, {});
}

Problem parse_problem(std::string_view text, const std::string& file) {
  return detail::ProblemReader(detail::parse_document(text, file), nullptr, nullptr)
      .read(std::filesystem::path(file).stem().string());
}

std::vector<std::string> catalogue_problems() {
  return detail::embedded_names(detail::catalogue_folder);
}

}  // namespace driftless
