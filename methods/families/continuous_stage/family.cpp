#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/stage_series.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/continuous_stage/family.hpp>

namespace driftless::detail {
namespace {

void set_kernel(MethodReader& reader, Kernel kernel) {
  reader.set(ContinuousStage{std::move(kernel), read_solver(reader)});
}

Matrix<Constant> read_square_matrix(MethodReader& reader, const Entry& entry) {
  const std::size_t s = stage_count(entry);
  Matrix<Constant> matrix(s, s);
  for (std::size_t i = 0; i < s; ++i) {
    std::ranges::copy(reader.constants(entry.array()[i].array(s, "the matrix is square")),
                      matrix.row(i).begin());
  }
  return matrix;
}

void read_continuous_stage(MethodReader& reader) {
  const Entry* inverse = reader.key("M_inverse");
  const Entry* legendre = reader.key("W");
  if ((inverse != nullptr) + (legendre != nullptr) + (reader.key("M") != nullptr) > 1) {
    throw InputError("give only one of M, M_inverse and W");
  }
  const Entry& entry =
      legendre != nullptr ? *legendre : (inverse != nullptr ? *inverse : reader.required_key("M"));
  Matrix<Constant> matrix = read_square_matrix(reader, entry);
  if (inverse != nullptr) matrix = entry.locate([&] { return exact_inverse(matrix); });
  if (legendre == nullptr) matrix = to_legendre_basis(matrix);
  if (reader.rounding().relative_doubt() == 0 && !(matrix(0, 0) - 1).is_zero()) {
    reader.method.warnings.push_back(fmt::format("{}: B integrates to {}, not to 1", entry.place(),
                                                 text_beside(matrix(0, 0), 1)));
  }
  Kernel kernel{std::move(matrix)};
  if (const Entry* nodes = reader.key("quadrature_nodes")) {
    const Constant value = nodes->list().size() == 1 ? reader.constant(nodes->list().front()) : 0;
    const Rational* count = value.rational();
    if (count == nullptr || count->get_den() != 1 || *count < 1 ||
        *count > limits::quadrature_nodes)
      nodes->fail(fmt::format("expected a whole number from 1 to {}", limits::quadrature_nodes));
    kernel.nodes = count->get_num().get_ui();
  }
  set_kernel(reader, std::move(kernel));
}

void collocation_on_given_nodes(MethodReader& reader, const Entry& list) {
  const std::vector<Constant> nodes = reader.real_options(list);
  if (nodes.size() > limits::stages)
    list.fail(fmt::format("the limit is {} nodes", limits::stages));
  if (reader.count("s", nodes.size(), 1, limits::stages) != nodes.size()) {
    list.fail(fmt::format("there are {} nodes, so s must be {}", nodes.size(), nodes.size()));
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if ((nodes[i] - nodes[j]).is_zero()) list.fail("the nodes must be distinct");
    }
  }
  if (std::ranges::any_of(collocation_tableau(nodes).b, &Constant::is_zero)) {
    list.fail("a quadrature weight is zero on these nodes, and the method divides by it");
  }
  set_kernel(reader, energy_preserving_collocation(polynomial_with_zeros(nodes)));
}

/// Nodes that have a name.
struct NamedNodes {
  const char* name;
  /// Empty for equidistant nodes.
  std::optional<NodeFamily> family;
  std::size_t fewest;
  /// By how much the order of their quadrature falls short of 2s.
  int shortfall;
};

void ep_collocation(MethodReader& reader) {
  const Entry option = reader.setting("nodes").value_or(Entry::given("", "nodes", "gauss"));
  Claims& claims = reader.method.claims = {.symplectic = false, .conserves = Conservation::energy};
  const bool is_name = std::ranges::all_of(
      lower_case(option.text()), [](char c) { return (c >= 'a' && c <= 'z') || c == '-'; });
  if (!is_name) return collocation_on_given_nodes(reader, option);

  constexpr std::array<NamedNodes, 5> all{{{"gauss", NodeFamily::gauss, 1, 0},
                                           {"radau", NodeFamily::radau, 1, 1},
                                           {"radau-left", NodeFamily::radau_left, 1, 1},
                                           {"lobatto", NodeFamily::lobatto, 2, 2},
                                           {"equidistant", std::nullopt, 1, 0}}};
  std::vector<std::string> names;
  std::ranges::transform(all, std::back_inserter(names), &NamedNodes::name);
  const NamedNodes& nodes = all.at(option.choice(names));
  const int s = stage_option(reader, nodes.fewest);
  std::vector<Constant> polynomial;
  if (nodes.family) {
    const auto exact = node_polynomial(*nodes.family, static_cast<std::size_t>(s));
    polynomial.assign(exact.begin(), exact.end());
  } else {
    std::vector<Constant> zeros(s);
    for (int i = 0; i < s; ++i) zeros[i] = s == 1 ? fraction(1, 2) : fraction(i, s - 1);
    polynomial = polynomial_with_zeros(zeros);
  }
  set_kernel(reader, energy_preserving_collocation(polynomial));

  // Hairer 2010, Theorems 1 and 5, with r the order of the quadrature.
  const int r = nodes.family ? 2 * s - nodes.shortfall : s + s % 2;
  claims.order = r >= 2 * s - 1 ? 2 * s : 2 * r - 2 * s + 2;
  claims.symmetric = true;
  if (r >= 2 * s - 1) claims.conjugate_symplectic_order = 2 * s + 2;
}

void miyatake_butcher4(MethodReader& reader) {
  const Constant theta = reader.real_option("theta", 1);
  Matrix<Constant> w = gauss_collocation_matrix(3);
  w(2, 2) = -300 * theta;
  set_kernel(reader, {w});
  const int order = (60 * theta + 1).is_zero() ? 6 : 4;
  reader.method.claims = {.order = order,
                          .symmetric = true,
                          .symplectic = false,
                          .conserves = Conservation::energy,
                          .conjugate_symplectic_order = order + 2};
}

void hbvm(MethodReader& reader) {
  const auto s = static_cast<std::size_t>(stage_option(reader));
  const std::size_t k = reader.count("k", 2 * s, s, limits::quadrature_nodes);
  set_kernel(reader, {gauss_collocation_matrix(s), k});
  reader.method.claims = {
      .order = static_cast<int>(2 * s), .symmetric = true, .symplectic = k == s};
}

}  // namespace

FamilyEntries ContinuousStage::entries() {
  return {"continuous-stage",
          read_continuous_stage,
          {{"ep-collocation",
            ep_collocation,
            "Energy-preserving collocation (Hairer 2010); options s, nodes",
            {"s=2", "s=3", "s=4", "s=3,nodes=lobatto", "s=4,nodes=equidistant"}},
           {"miyatake-butcher4",
            miyatake_butcher4,
            "Parallel method of order 4 (Miyatake and Butcher 2016, 5.3); option theta",
            {"theta=1"}},
           {"hbvm", hbvm, "Hamiltonian boundary value method; options k, s", {"k=4,s=2"}}},
          {"solver", "quadrature_nodes"}};
}

void ContinuousStage::require_fit(const Problem& /*problem*/) const {}

FamilyFacts ContinuousStage::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = kernel.w.rows(),
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {}};
}

std::vector<CoefficientArray> ContinuousStage::coefficients() const {
  std::vector<CoefficientArray> all{{"M", to_power_basis(kernel.w)}};
  if (kernel.nodes) all.emplace_back("quadrature_nodes", std::vector<Constant>{*kernel.nodes});
  return all;
}

std::unique_ptr<Theory> ContinuousStage::theory(Arithmetic& arithmetic) const {
  return std::make_unique<StageTheory>(algebra_of(kernel, arithmetic));
}

}  // namespace driftless::detail
