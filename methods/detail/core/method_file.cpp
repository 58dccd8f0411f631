#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/method_reader.hpp>

namespace driftless::detail {
namespace {

std::size_t stage_count(const Entry& entry) {
  const std::size_t s = entry.array().size();
  if (s == 0 || s > limits::stages) {
    entry.fail(fmt::format("expected 1 to {} stages, found {}", limits::stages, s));
  }
  return s;
}

Constant sum_of(std::span<const Constant> terms) {
  if (terms.size() == 1) return terms[0];
  return sum_of(terms.first(terms.size() / 2)) + sum_of(terms.subspan(terms.size() / 2));
}

/// Whether `terms` add up to `wanted`, to the digits given.
bool adds_up(std::span<const Constant> terms, const Constant& wanted, long double relative_doubt) {
  long double size = std::abs(wanted.to_double());
  for (const Constant& term : terms) size += std::abs(term.to_double());
  return abs((sum_of(terms) - wanted).approximate(64)).to_long_double() <= size * relative_doubt;
}

/// With enough digits to tell it from `other`.
std::string text_beside(const Constant& value, const Constant& other) {
  if (value.text() != other.text() && value.text().find('.') == std::string::npos)
    return value.text();
  const long double share = abs((value - other).approximate(64)).to_long_double() /
                            std::max(std::abs(value.to_double()), std::abs(other.to_double()));
  const int digits = std::max(12, 3 - static_cast<int>(std::log10(share)));
  return value.approximate(bits_for_digits(digits) + 32).text(digits);
}

void warn_unless_consistent(MethodReader& reader, const Entry& place,
                            const std::vector<Constant>& weights) {
  if (adds_up(weights, 1, reader.rounding().relative_doubt())) return;
  reader.method.warnings.push_back(fmt::format("{}: the entries of {} add up to {}, not to 1",
                                               place.place(), place.key,
                                               text_beside(sum_of(weights), 1)));
}

/// A square matrix, or a lower triangle with its zeros, and perhaps its empty first row, left off.
Matrix<Constant> read_tableau_matrix(MethodReader& reader, const Entry& entry, std::size_t s) {
  const std::vector<Entry>& rows = entry.array();
  const std::size_t first = rows.size() + 1 == s ? 1 : 0;
  bool triangle = true;
  for (std::size_t i = 0; i < rows.size(); ++i)
    triangle = triangle && rows[i].array().size() <= i + 1;
  if (!triangle || first == 0) static_cast<void>(entry.array(s, "a row for each entry of b"));
  Matrix<Constant> a(s, s);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto& row = triangle ? rows[i].array() : rows[i].array(s, "one for each entry of b");
    std::ranges::copy(reader.constants(row), a.row(i + first).begin());
  }
  return a;
}

void read_runge_kutta(MethodReader& reader) {
  const Entry& a = reader.required_key("A");
  const Entry& b = reader.required_key("b");
  const Entry* c = reader.key("c");
  const std::size_t s = stage_count(b);
  RungeKutta tableau{read_tableau_matrix(reader, a, s), reader.constants(b.array()), {}};
  warn_unless_consistent(reader, b, tableau.b);
  if (c != nullptr) tableau.c = reader.constants(c->array(s, "one for each entry of b"));
  const long double doubt = reader.rounding().relative_doubt();
  for (std::size_t i = 0; i < s; ++i) {
    const std::span<const Constant> row = std::as_const(tableau.a).row(i);
    if (c == nullptr) {
      tableau.c.push_back(sum_of(row));
    } else if (!adds_up(row, tableau.c[i], doubt)) {
      reader.method.warnings.push_back(fmt::format(
          "{}: row {} of A adds up to {}, but its c is {}", c->place(), i + 1,
          text_beside(sum_of(row), tableau.c[i]), text_beside(tableau.c[i], sum_of(row))));
    }
  }
  reader.method.family = std::move(tableau);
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
  reader.method.family = ContinuousStage{std::move(matrix)};
}

std::size_t substeps(const Method& method) {
  const auto* composition = std::get_if<Composition>(&method.data().family);
  return composition == nullptr ? 1 : composition->weights.size() * substeps(composition->of);
}

}  // namespace

void check_substeps(const Composition& composition) {
  if (composition.weights.size() * substeps(composition.of) > limits::substeps) {
    throw InputError(fmt::format("a composition is limited to {} substeps", limits::substeps));
  }
}

void read_composition(MethodReader& reader) {
  const auto weights = reader.setting("weights");
  if (!weights) throw InputError("a composition needs `weights`, as in weights=1/2,1/2");
  const std::vector<Entry> values = listed_values(*weights);
  if (values.empty()) weights->fail("expected at least one weight");
  Composition composition{reader.underlying(""), reader.constants(values)};
  weights->locate([&] { check_substeps(composition); });
  warn_unless_consistent(reader, *weights, composition.weights);
  reader.method.family = std::move(composition);
}

void read_claims(const Entry& table, Claims& claims, const std::vector<std::string>& other_keys) {
  std::vector<std::string> keys{"order", "symmetric", "symplectic", "conserves",
                                "conjugate_symplectic_order"};
  keys.insert(keys.end(), other_keys.begin(), other_keys.end());
  table.allow_keys(keys);
  if (const Entry* order = table.find("order")) claims.order = order->integer(0, 1000);
  if (const Entry* value = table.find("symmetric")) claims.symmetric = value->boolean();
  if (const Entry* value = table.find("symplectic")) claims.symplectic = value->boolean();
  if (const Entry* what = table.find("conserves")) {
    claims.conserves = static_cast<Conservation>(what->choice(conservation_names()));
  }
  if (const Entry* order = table.find("conjugate_symplectic_order")) {
    claims.conjugate_symplectic_order =
        lower_case(order->text()) == "every" ? Claims::every_order : order->integer(0, 1000);
  }
}

std::string claims_text(const Claims& claims) {
  std::vector<std::string> keys;
  const auto add = [&](const char* key, const auto& value) {
    if (value) keys.push_back(fmt::format("{} = {}", key, *value));
  };
  add("order", claims.order);
  add("symmetric", claims.symmetric);
  add("symplectic", claims.symplectic);
  if (claims.conserves) {
    keys.push_back(fmt::format("conserves = \"{}\"",
                               conservation_names()[static_cast<std::size_t>(*claims.conserves)]));
  }
  if (claims.conjugate_symplectic_order == Claims::every_order) {
    keys.emplace_back("conjugate_symplectic_order = \"every\"");
  } else {
    add("conjugate_symplectic_order", claims.conjugate_symplectic_order);
  }
  return joined(keys);
}

void read_family(MethodReader& reader) {
  const std::size_t family = reader.required_key("family").choice(
      {"runge-kutta", "continuous-stage", "composition", "equations", "discrete-gradient"});
  constexpr std::array readers{read_runge_kutta, read_continuous_stage, read_composition,
                               read_equations, read_discrete_gradient};
  readers.at(family)(reader);
  // A discrete gradient scheme reads its own claims, which depend on the gradient.
  const Entry* claims = reader.key("claims");
  if (claims != nullptr && !std::holds_alternative<DiscreteGradientScheme>(reader.method.family)) {
    read_claims(*claims, reader.method.claims);
  }
}

}  // namespace driftless::detail
