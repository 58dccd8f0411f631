#include <fmt/format.h>

#include <driftless/problems/detail/file/declaration_checks.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

const std::string& Problem::name() const { return data_->name; }
const std::string& Problem::description() const { return data_->description; }
std::size_t Problem::dimension() const { return data_->dimension(); }
const std::vector<std::string>& Problem::variables() const { return data_->variables; }
const std::vector<Constant>& Problem::start() const { return data_->start; }
const Constant& Problem::t_start() const { return data_->t_start; }
const std::optional<Constant>& Problem::t_end() const { return data_->t_end; }
bool Problem::is_autonomous() const { return data_->autonomous; }
bool Problem::has_hamiltonian() const { return data_->hamiltonian.has_value(); }
bool Problem::is_dissipative() const { return data_->is_dissipative(); }
bool Problem::has_constant_structure() const { return data_->constant_structure; }

std::vector<std::string> Problem::invariants() const {
  std::vector<std::string> names;
  names.reserve(data_->invariants.size());
  for (const detail::Invariant& invariant : data_->invariants) names.push_back(invariant.name);
  return names;
}

std::vector<std::string> Problem::observables() const {
  std::vector<std::string> names;
  names.reserve(data_->observables.size());
  for (const detail::NamedFormula& observable : data_->observables)
    names.push_back(observable.name);
  return names;
}

namespace detail {
namespace {

void set_canonical_structure(ProblemData& data, const Entry& place) {
  const std::size_t n = data.dimension();
  if (n % 2 != 0) {
    place.fail(fmt::format(
        "a canonical system needs an even number of variables, not {}; give `structure`", n));
  }
  for (std::size_t i = 0; i < n; ++i) {
    data.structure.push_back({i, (i + n / 2) % n, data.graph.constant(i < n / 2 ? 1 : -1)});
  }
}

void subtract_dissipation(ProblemData& data) {
  std::map<std::pair<std::size_t, std::size_t>, NodeId> entries;
  for (const auto& [row, column, value] : data.structure) entries[{row, column}] = value;
  for (const auto& [row, column, value] : data.dissipation) {
    NodeId& entry = entries.try_emplace({row, column}, data.graph.constant(0)).first->second;
    entry = data.graph.subtract(entry, value);
  }
  data.structure.clear();
  for (const auto& [where, value] : entries)
    data.structure.push_back({where.first, where.second, value});
}

/// H is the first invariant, or the first observable if it decreases.
void name_hamiltonian(ProblemData& data, NodeId hamiltonian, const Entry& place) {
  if (!data.is_dissipative() && depends_on(data.graph, {&hamiltonian, 1}, data.dimension())) return;
  std::vector<NamedFormula>& list = data.is_dissipative() ? data.observables : data.invariants;
  // Listing it as an observable only repeats what a dissipative problem has.
  if (data.is_dissipative())
    std::erase_if(list, [&](const NamedFormula& each) {
      return each.name == "H" && each.node == hamiltonian;
    });
  for (const std::vector<NamedFormula>* others : {&data.invariants, &list}) {
    for (const NamedFormula& other : *others) {
      if (other.name == "H") other.place.fail("the name H is the Hamiltonian's");
    }
  }
  list.insert(list.begin(), {"H", hamiltonian, place});
}

void derive_field(ProblemData& data, NodeId hamiltonian) {
  Graph& graph = data.graph;
  const std::vector<NodeId> slope = dense(graph, gradient(graph, hamiltonian), data.dimension());
  std::vector<std::vector<NodeId>> rows(data.dimension());
  for (const MatrixEntry& entry : data.structure) {
    rows[entry.row].push_back(graph.multiply(entry.value, slope[entry.column]));
  }
  for (const auto& row : rows) data.field.push_back(graph.sum(row));
}

}  // namespace

std::shared_ptr<const Tape> ProblemData::tape(const std::string& key,
                                              const std::function<Tape(Graph&)>& build) const {
  const std::scoped_lock lock(tapes_.mutex);
  auto& cached = tapes_.known[key];
  if (!cached) {
    Graph scratch = graph;
    cached = std::make_shared<const Tape>(build(scratch));
  }
  return cached;
}

Problem with_invariant(const Problem& problem, Graph graph, const std::string& name, NodeId node) {
  auto data = std::make_shared<ProblemData>(problem.data());
  for (const Invariant& other : data->invariants) {
    if (other.name == name)
      other.place.fail(fmt::format("the name {} is needed here; rename this invariant", name));
  }
  data->graph = std::move(graph);
  data->invariants.push_back({name, node, Entry::given(data->name, name, "")});
  return Problem(std::move(data));
}

Problem complete(std::shared_ptr<ProblemData> data, bool canonical, const ProblemPlaces& places) {
  const std::size_t time = data->dimension();
  SparseMatrix skew;
  if (const std::optional<NodeId> hamiltonian = data->hamiltonian) {
    data->canonical = canonical && !data->is_dissipative();
    if (canonical) {
      set_canonical_structure(*data, places.equations);
    } else {
      skew = data->structure;
    }
    if (data->is_dissipative()) subtract_dissipation(*data);
    places.equations.locate([&] { derive_field(*data, *hamiltonian); });
    data->constant_structure = variables_in(data->graph, values_of(data->structure)).empty();
    name_hamiltonian(*data, *hamiltonian, places.equations);
  }
  data->autonomous = !depends_on(data->graph, data->field, time);
  data->field_degree = polynomial_degree(data->graph, data->field);
  check_declarations(*data, skew, places);
  return Problem(std::move(data));
}

}  // namespace detail
}  // namespace driftless
