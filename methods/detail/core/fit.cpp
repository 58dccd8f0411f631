#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless {
namespace detail {
namespace {

void require(bool condition, const char* need) {
  if (!condition) throw InputError(fmt::format("it needs {}", need));
}

void require_energy(const Problem& problem) {
  const ProblemData& data = problem.data();
  require(data.autonomous, "an autonomous field");
  require(!data.invariants.empty(), "a Hamiltonian or an invariant");
  require(!depends_on(data.graph, {&data.invariants.front().node, 1}, data.dimension()),
          "a first invariant that does not depend on t");
}

void require_dense(const Problem& problem) {
  if (problem.dimension() <= limits::skew_dimension) return;
  throw InputError(fmt::format("it holds dense matrices, so it is limited to {} variables",
                               limits::skew_dimension));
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

/// Throws the reason why a family does not fit.
struct Fit {
  const Problem& problem;

  void operator()(const Method& method) const { std::visit(*this, method.data().family); }
  void operator()(const RungeKutta& /*any*/) const {}
  void operator()(const ContinuousStage& /*any*/) const {}
  void operator()(const CohenHairer& /*any*/) const { require_energy(problem); }
  void operator()(const Composition& method) const { (*this)(method.of); }
  void operator()(const Equations& method) const { matching_problem(method, problem); }

  void operator()(const DiscreteGradientScheme& method) const {
    require_energy(problem);
    require_dense(problem);
    require(!method.constant_structure || problem.has_constant_structure(),
            "a Hamiltonian with a constant S");
  }

  void operator()(const NortonQuispel& method) const {
    require_energy(problem);
    (*this)(method.of);
  }

  void operator()(const LinearlyImplicit& method) const {
    require_energy(problem);
    require_dense(problem);
    require(energy_degree(problem).value_or(3) <= 2, "a first invariant that is quadratic");
    (*this)(method.of);
  }

  void operator()(const Projection& method) const {
    require(!problem.data().invariants.empty(), "a Hamiltonian or an invariant");
    projected_invariants(method, problem);
    (*this)(method.of);
  }

  void operator()(const Multiplier& method) const {
    const std::size_t count = problem.data().invariants.size();
    require(count > 0, "a Hamiltonian or an invariant");
    require(count <= problem.dimension(), "no more invariants than variables");
    variable_ranks(method, problem);
    if (method.of) (*this)(*method.of);
  }
};

}  // namespace

std::vector<std::size_t> projected_invariants(const Projection& method, const Problem& problem) {
  const std::vector<std::string> names = problem.invariants();
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; method.onto.empty() && i < names.size(); ++i) chosen.push_back(i);
  for (const std::string& name : method.onto) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end() && name != "first") {
      throw InputError(unknown_name("invariant", name, names));
    }
    chosen.push_back(found == names.end() ? 0 : static_cast<std::size_t>(found - names.begin()));
  }
  return chosen;
}

std::vector<std::size_t> variable_ranks(const Multiplier& method, const Problem& problem) {
  std::vector<std::string> names = problem.variables();
  names.emplace_back("t");
  const std::size_t n = problem.dimension();
  std::vector<std::size_t> order;
  const auto append = [&](std::size_t variable) {
    const bool is_new = std::ranges::find(order, variable) == order.end();
    if (is_new) order.push_back(variable);
    return is_new;
  };
  for (const std::string& item : method.ordering) {
    auto variable = static_cast<std::size_t>(std::ranges::find(names, item) - names.begin());
    for (std::size_t number = 0; variable > n && number <= n; ++number) {
      if (item == std::to_string(number)) variable = (number + n) % (n + 1);
    }
    if (variable > n) throw InputError("in the ordering: " + unknown_name("variable", item, names));
    if (!append(variable)) throw InputError(fmt::format("the ordering has {} twice", item));
  }
  if (append(n)) std::ranges::rotate(order, order.end() - 1);
  for (std::size_t variable = 0; variable < n; ++variable) append(variable);
  std::vector<std::size_t> rank(n + 1);
  for (std::size_t place = 0; place <= n; ++place) rank[order[place]] = place;
  return rank;
}

Problem matching_problem(const Equations& method, const Problem& problem) {
  if (problem.data().source == method.problem.data().source) return problem;
  if (same_field(method.problem, problem)) return method.problem;
  if (problem.dimension() == method.problem.dimension()) {
    Problem adapted = with_parameters_of(method.problem, problem);
    if (same_field(adapted, problem)) return adapted;
  }
  throw InputError(fmt::format("it is written for the field of {}", method.problem.name()));
}

}  // namespace detail

std::optional<std::string> Method::misfit(const Problem& problem) const {
  try {
    detail::Fit{problem}(*this);
  } catch (const InputError& reason) {
    return fmt::format("{} does not fit {}: {}", name(), problem.name(), reason.what());
  }
  return std::nullopt;
}

}  // namespace driftless
