#include <fmt/format.h>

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
bool Problem::has_constant_structure() const { return data_->constant_structure; }

std::vector<std::string> Problem::invariants() const {
  std::vector<std::string> names;
  names.reserve(data_->invariants.size());
  for (const detail::Invariant& invariant : data_->invariants) names.push_back(invariant.name);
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
  const std::scoped_lock lock(mutex_);
  auto& cached = tapes_[key];
  if (!cached) {
    Graph scratch = graph;
    cached = std::make_shared<const Tape>(build(scratch));
  }
  return cached;
}

Problem complete(std::shared_ptr<ProblemData> data, bool canonical, const ProblemPlaces& places) {
  const std::size_t time = data->dimension();
  if (const std::optional<NodeId> hamiltonian = data->hamiltonian) {
    data->canonical = canonical;
    if (canonical) set_canonical_structure(*data, places.equations);
    places.equations.locate([&] { derive_field(*data, *hamiltonian); });
    data->constant_structure = variables_in(data->graph, values_of(data->structure)).empty();
    if (!depends_on(data->graph, {&*hamiltonian, 1}, time)) {
      for (const Invariant& invariant : data->invariants) {
        if (invariant.name == "H") invariant.place.fail("the name H is the Hamiltonian's");
      }
      data->invariants.insert(data->invariants.begin(), {"H", *hamiltonian, places.equations});
    }
  }
  data->autonomous = !depends_on(data->graph, data->field, time);
  data->field_degree = polynomial_degree(data->graph, data->field);
  check_declarations(*data, places);
  return Problem(std::move(data));
}

}  // namespace detail
}  // namespace driftless
