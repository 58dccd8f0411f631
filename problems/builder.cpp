#include <fmt/format.h>

#include <driftless/problems/builder.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless {

ProblemBuilder::ProblemBuilder(std::string name, std::vector<std::string> variables)
    : name_(std::move(name)),
      variables_(std::move(variables)),
      graph_(std::make_shared<detail::Graph>()),
      time_(graph_, graph_->variable(variables_.size())) {
  if (variables_.empty()) throw InputError(name_ + ": a problem needs a variable");
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    state_.push_back({graph_, graph_->variable(i)});
  }
}

Constant ProblemBuilder::constant_of(const Expression& value) {
  if (value.graph_) throw InputError("a start or end value must be constant");
  return value.constant_;
}

ProblemBuilder& ProblemBuilder::start(const std::vector<Expression>& state,
                                      const Expression& time) {
  start_.clear();
  for (const Expression& value : state) start_.push_back(constant_of(value));
  t_start_ = constant_of(time);
  return *this;
}

ProblemBuilder& ProblemBuilder::t_end(const Expression& time) {
  t_end_ = constant_of(time);
  return *this;
}

Problem ProblemBuilder::build() const {
  const auto place = [&](const std::string& key) { return detail::Entry::given(name_, key, ""); };
  const auto check_size = [&](const std::string& key, std::size_t size) {
    if (size != variables_.size()) {
      place(key).fail(fmt::format("expected {} entries, found {}", variables_.size(), size));
    }
  };
  auto data = std::make_shared<detail::ProblemData>();
  data->name = name_;
  data->variables = variables_;
  for (const std::string& variable : variables_) {
    data->names.values[variable] = graph_->variable(data->declarations.size());
    data->declarations.push_back({variable, data->declarations.size()});
  }
  data->names.values["t"] = graph_->variable(variables_.size());
  check_size("start", start_.size());
  data->start = start_;
  data->t_start = t_start_;
  data->t_end = t_end_;
  if (hamiltonian_.has_value() == !field_.empty()) place("").fail("give a hamiltonian or a field");
  if (hamiltonian_) {
    data->hamiltonian = hamiltonian_->node_in(graph_);
  } else {
    check_size("field", field_.size());
    if (!structure_.empty()) place("structure").fail("goes with a hamiltonian, not with a field");
  }
  for (const Expression& component : field_) data->field.push_back(component.node_in(graph_));
  for (std::size_t i = 0; i < structure_.size(); ++i) {
    check_size("structure", structure_.size());
    check_size("structure", structure_[i].size());
    for (std::size_t j = 0; j < structure_.size(); ++j) {
      data->structure.push_back({i, j, structure_[i][j].node_in(graph_)});
    }
  }
  for (const auto& [name, value] : invariants_) {
    data->invariants.push_back({name, value.node_in(graph_), place(name)});
  }
  data->graph = *graph_;
  return detail::complete(
      std::move(data), structure_.empty(),
      {place(hamiltonian_ ? "hamiltonian" : "field"), place("structure"), place("start")});
}

}  // namespace driftless
