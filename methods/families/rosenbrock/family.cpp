#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/formulas/operation_builder.hpp>
#include <driftless/methods/detail/formulas/sparse_plan.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/rosenbrock/family.hpp>
#include <driftless/series/detail/stages/rosenbrock_theory.hpp>

namespace driftless::detail {
namespace {

/// A lower triangle, with or without its diagonal.
Matrix<Constant> read_triangle(MethodReader& reader, const char* key, std::size_t s,
                               bool has_diagonal) {
  const Entry& entry = reader.required_key(key);
  if (has_diagonal)
    static_cast<void>(entry.array(s, "a row for each stage, with its diagonal entry"));
  const Matrix<Constant> matrix = read_tableau_matrix(reader, entry, s);
  // A fit also moves numbers that stand for 0.
  for (std::size_t i = 0; i < s && !reader.rounding().is_moved(); ++i) {
    const Entry& row = entry.array()[std::max(i + entry.array().size(), s) - s];
    if (has_diagonal && row.array().size() <= i)
      row.fail(fmt::format("row {} lacks its diagonal entry", i + 1));
    for (std::size_t j = has_diagonal ? i + 1 : i; j < s; ++j) {
      if (!matrix(i, j).is_zero())
        row.fail(fmt::format("must be {}lower triangular, but {}[{}][{}] is {}",
                             has_diagonal ? "" : "strictly ", key, i + 1, j + 1,
                             matrix(i, j).text()));
    }
  }
  return matrix;
}

std::vector<Constant> read_weights(MethodReader& reader, const Entry* entry, std::size_t s) {
  return entry == nullptr ? std::vector<Constant>{}
                          : reader.constants(entry->array(s, "one for each stage"));
}

Rosenbrock read_classical_form(MethodReader& reader) {
  const Entry& b = reader.required_key("b");
  const std::size_t s = stage_count(b);
  if (const Entry& gamma = reader.required_key("gamma"); gamma.kind == Entry::Kind::text)
    gamma.fail("with `alpha` and `b` this is a matrix; one number goes with `a`, `C` and `m`");
  Rosenbrock family{read_triangle(reader, "alpha", s, false),
                    read_triangle(reader, "gamma", s, true), read_weights(reader, &b, s),
                    read_weights(reader, one_of(reader, {"b_embedded", "b_hat", "bhat"}), s)};
  warn_unless_consistent(reader, b, family.b);
  return family;
}

/// row Gamma, for a lower triangular Gamma.
std::vector<Constant> times_triangle(std::span<const Constant> row, const Matrix<Constant>& gamma) {
  std::vector<Constant> result(row.size());
  for (std::size_t j = 0; j < row.size(); ++j) {
    for (std::size_t k = j; k < row.size(); ++k) result[j] = result[j] + row[k] * gamma(k, j);
  }
  return result;
}

/// The form in u = Gamma k, with Gamma^-1 = I/gamma - C, a = alpha Gamma^-1 and m = b Gamma^-1
/// (Hairer and Wanner, Solving Ordinary Differential Equations II, (IV.7.25)).
Rosenbrock read_transformed_form(MethodReader& reader) {
  const Entry& m = reader.required_key("m");
  const std::size_t s = stage_count(m);
  const Entry& diagonal = reader.required_key("gamma");
  if (diagonal.kind != Entry::Kind::text)
    diagonal.fail("with `a`, `C` and `m` this is one number; a matrix goes with `alpha` and `b`");
  const Constant gamma = reader.constant(diagonal);
  if (gamma.is_zero()) diagonal.fail("must not be 0");
  const Matrix<Constant> a = read_triangle(reader, "a", s, false);
  const Matrix<Constant> c = read_triangle(reader, "C", s, false);
  Rosenbrock family{Matrix<Constant>(s, s), Matrix<Constant>(s, s), {}};
  for (std::size_t i = 0; i < s; ++i) {
    const std::vector<Constant> row = times_triangle(c.row(i), family.gamma);
    for (std::size_t j = 0; j <= i; ++j) family.gamma(i, j) = j == i ? gamma : gamma * row[j];
    std::ranges::copy(times_triangle(a.row(i), family.gamma), family.alpha.row(i).begin());
  }
  const std::vector<Constant> weights = read_weights(reader, &m, s);
  family.b = times_triangle(weights, family.gamma);
  const Entry* second = one_of(reader, {"m_embedded", "e"});
  std::vector<Constant> embedded = read_weights(reader, second, s);
  for (std::size_t i = 0; second != nullptr && second->key == "e" && i < s; ++i)
    embedded[i] = weights[i] - embedded[i];
  family.embedded = times_triangle(embedded, family.gamma);
  return family;
}

void read_rosenbrock(MethodReader& reader) {
  const Entry* weights = one_of(reader, {"b", "m"});
  if (weights == nullptr)
    reader.document().fail("expected the keys alpha, gamma and b, or else a, C, m and gamma");
  Rosenbrock family =
      weights->key == "b" ? read_classical_form(reader) : read_transformed_form(reader);
  if (!family.embedded.empty())
    reader.method.companions[CompanionKind::embedded] = {
        erased(Rosenbrock{family.alpha, family.gamma, family.embedded})};
  reader.set(std::move(family));
}

}  // namespace

SideFormulas Rosenbrock::formulas() const {
  using enum SchemeFormulas::Kind;
  using Type = SchemeFormulas::Type;
  Graph graph;
  OperationBuilder builder(graph);
  const Operand start = builder.anchored(builder.leaf(x, Type::vector));
  const Operand step = builder.leaf(h, Type::scalar);
  const Operand step_jacobian =
      builder.multiply(step, builder.operation(jacobian, Type::matrix, start, start));
  std::vector<Operand> slopes;
  const auto times = [&](const Constant& factor, const Operand& value) {
    return builder.multiply({Type::scalar, graph.constant(factor)}, value);
  };
  const auto combination = [&](std::span<const Constant> weights) {
    Operand sum{Type::vector};
    for (std::size_t j = 0; j < slopes.size(); ++j)
      sum = builder.add(sum, 1, times(weights[j], slopes[j]));
    return sum;
  };
  Operand factored;
  for (std::size_t i = 0; i < b.size(); ++i) {
    if (i == 0 || !(gamma(i, i) - gamma(i - 1, i - 1)).is_zero()) {
      const Operand matrix =
          builder.add(builder.leaf(identity, Type::matrix), -1, times(gamma(i, i), step_jacobian));
      factored = builder.operation(factors, Type::matrix, matrix, matrix);
    }
    const Operand point = builder.add(start, 1, combination(alpha.row(i)));
    const Operand side =
        builder.add(builder.multiply(step, builder.operation(field, Type::vector, point, point)), 1,
                    builder.multiply(step_jacobian, combination(gamma.row(i))));
    slopes.push_back(builder.operation(solve, Type::vector, factored, side));
  }
  std::size_t increment = builder.place_of(combination(b));
  SchemeFormulas operations = builder.program_for({&increment});
  return {std::move(operations), {increment}};
}

FamilyEntries Rosenbrock::entries() { return {"rosenbrock", read_rosenbrock, {}}; }

void Rosenbrock::require_fit(const Problem& problem) const {
  if (problem.dimension() > limits::skew_dimension)
    require_room_for_matrices(formulas().formulas, problem, Gradient::avf);
}

FamilyFacts Rosenbrock::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = b.size(),
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .carries_time = true};
}

std::vector<CoefficientArray> Rosenbrock::coefficients() const {
  std::vector<CoefficientArray> arrays{{"alpha", alpha}, {"gamma", gamma}, {"b", b}};
  if (!embedded.empty()) arrays.emplace_back("b_embedded", embedded);
  return arrays;
}

std::unique_ptr<Theory> Rosenbrock::theory(Arithmetic& arithmetic) const {
  const auto numbers = [&](const Matrix<Constant>& matrix) {
    return Matrix<Number>(b.size(), b.size(), arithmetic(matrix.entries()));
  };
  return std::make_unique<RosenbrockTheory>(numbers(alpha), numbers(gamma), arithmetic(b));
}

}  // namespace driftless::detail
