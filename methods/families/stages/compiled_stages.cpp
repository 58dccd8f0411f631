#include <algorithm>

#include <driftless/methods/families/stages/compiled_stages.hpp>

namespace driftless::detail {

bool CompiledStages::uses_energy() const {
  return detail::uses_energy(formulas) || detail::uses_energy(initial.formulas);
}

bool uses_energy(const SchemeFormulas& formulas) {
  using enum SchemeFormulas::Kind;
  return std::ranges::any_of(
      std::array{structure, hessian, q, energy, SchemeFormulas::Kind::gradient, discrete_gradient},
      [&](SchemeFormulas::Kind kind) { return formulas.has(kind); });
}

bool CompiledStages::uses_parts() const {
  return std::ranges::any_of(std::array{&formulas, &initial.formulas, &conserved.formulas},
                             [](const SchemeFormulas* each) {
                               return each->has(SchemeFormulas::Kind::part) ||
                                      each->has(SchemeFormulas::Kind::part_jacobian);
                             });
}

std::optional<std::size_t> CompiledStages::linear_part() const {
  using enum SchemeFormulas::Kind;
  // For each operation: a bit for each part whose Jacobian it holds, and whether it holds x.
  std::vector<unsigned> jacobians;
  std::vector<bool> states;
  unsigned applied = 0;
  for (const SchemeFormulas::Operation& operation : formulas.operations) {
    const SchemeFormulas::Kind kind = operation.kind;
    const bool has_operands = SchemeFormulas::has_operands(kind);
    const unsigned inherited = has_operands && operation.type == SchemeFormulas::Type::matrix
                                   ? jacobians[operation.a] | jacobians[operation.b]
                                   : 0;
    if ((kind == product || kind == solve) && states[operation.b])
      applied |= jacobians[operation.a];
    jacobians.push_back(kind == part_jacobian ? 1U << operation.detail : inherited);
    states.push_back(kind == x || ((kind == add || kind == subtract || kind == scale) &&
                                   (states[operation.a] || states[operation.b])));
  }
  if (applied != 1 && applied != 2) return std::nullopt;
  return applied - 1;
}

bool CompiledStages::uses_matrices() const {
  return std::ranges::count(formulas.operations, SchemeFormulas::Type::matrix,
                            &SchemeFormulas::Operation::type) > 0;
}

std::optional<std::size_t> CompiledStages::tau() const {
  const auto found = std::ranges::find(formulas.operations, SchemeFormulas::Kind::tau,
                                       &SchemeFormulas::Operation::kind);
  if (found == formulas.operations.end()) return std::nullopt;
  return found - formulas.operations.begin();
}

std::optional<std::size_t> CompiledStages::integrand_degree(const DegreeRule& rule) const {
  using enum SchemeFormulas::Kind;
  // No rule of this size is worth having exactly.
  constexpr std::size_t highest = 400;
  std::vector<std::size_t> degrees;
  std::size_t largest = 0;
  for (const SchemeFormulas::Operation& operation : formulas.operations) {
    std::optional<std::size_t> degree = operation.kind == SchemeFormulas::Kind::tau ? 1 : 0;
    if (operation.kind == integral) largest = std::max(largest, degrees[operation.a]);
    if (operation.depends_on_tau && SchemeFormulas::has_operands(operation.kind)) {
      const std::size_t a = degrees[operation.a];
      const std::size_t b = degrees[operation.b];
      const SchemeFormulas::Kind kind = operation.kind;
      if (kind == add || kind == subtract || kind == transpose || kind == factors) {
        degree = std::max(a, b);
      } else if (kind == scale || kind == product || kind == dot || kind == outer ||
                 (kind == solve && a == 0) || (kind == quotient && b == 0)) {
        degree = a + b;
      } else {
        degree = rule(operation, a, b);
      }
    }
    if (!degree || degree > highest) return std::nullopt;
    degrees.push_back(*degree);
  }
  return largest;
}

std::optional<std::size_t> CompiledStages::exact_nodes(const Problem& problem) const {
  using enum SchemeFormulas::Kind;
  const auto rule = [&](const SchemeFormulas::Operation& operation, std::size_t a,
                        std::size_t b) -> std::optional<std::size_t> {
    const SchemeFormulas::Kind kind = operation.kind;
    const auto of_derivative = [&](std::optional<std::size_t> degree, std::size_t count,
                                   std::size_t point) -> std::optional<std::size_t> {
      if (!degree) return std::nullopt;
      return (std::max(*degree, count) - count) * point;
    };
    if (kind == field || kind == jacobian)
      return of_derivative(field_degree(problem), kind == field ? 0 : 1, a);
    if (kind == SchemeFormulas::Kind::gradient || kind == hessian)
      return of_derivative(energy_degree(problem), kind == hessian ? 2 : 1, a);
    if (kind == structure && problem.has_constant_structure()) return 0;
    if (kind == discrete_gradient && static_cast<Gradient>(operation.detail) != Gradient::gonzalez)
      return of_derivative(energy_degree(problem), 1, std::max(a, b));
    return std::nullopt;
  };
  const std::optional<std::size_t> degree = integrand_degree(rule);
  return degree ? std::optional(*degree / 2 + 1) : std::nullopt;
}

void CompiledStages::make_schedule() {
  const std::vector<SchemeFormulas::Operation>& operations = formulas.operations;
  // The level of an operation is the number of integrals that must be taken one after another for
  // it.
  std::vector<std::size_t> levels;
  for (const SchemeFormulas::Operation& operation : operations) {
    const std::size_t below = SchemeFormulas::has_operands(operation.kind)
                                  ? std::max(levels[operation.a], levels[operation.b])
                                  : 0;
    levels.push_back(below + (operation.kind == SchemeFormulas::Kind::integral ? 1 : 0));
  }
  for (std::size_t level = 0; level <= std::ranges::max(levels); ++level) {
    Segment once;
    Segment loop;
    std::vector<bool> is_integrand(operations.size());
    for (std::size_t i = operations.size(); i-- > 0;) {
      const SchemeFormulas::Operation& operation = operations[i];
      const bool is_due =
          operation.kind == SchemeFormulas::Kind::integral && levels[i] == level + 1;
      if (is_due) loop.integrals.push_back(i);
      if (is_integrand[i] && operation.depends_on_tau) loop.operations.push_back(i);
      if ((is_due || (is_integrand[i] && operation.depends_on_tau)) &&
          SchemeFormulas::has_operands(operation.kind))
        is_integrand[operation.a] = is_integrand[operation.b] = true;
      if (levels[i] == level && operation.implicit && !operation.depends_on_tau)
        once.operations.push_back(i);
    }
    std::ranges::reverse(once.operations);
    std::ranges::reverse(loop.operations);
    schedule.push_back(std::move(once));
    if (!loop.integrals.empty()) schedule.push_back(std::move(loop));
  }
}

}  // namespace driftless::detail
