#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>

namespace driftless::detail {
namespace {

/// Whether `terms` add up to `wanted`, to the digits given.
bool adds_up(std::span<const Constant> terms, const Constant& wanted, long double relative_doubt) {
  long double size = std::abs(wanted.to_double());
  for (const Constant& term : terms) size += std::abs(term.to_double());
  return abs((sum_of(terms) - wanted).approximate(64)).to_long_double() <= size * relative_doubt;
}

}  // namespace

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

int stage_option(MethodReader& reader, std::size_t least) {
  return static_cast<int>(reader.count("s", 2, least, limits::stages));
}

StageSolver read_solver(MethodReader& reader) {
  const auto solver = reader.setting("solver");
  return solver ? static_cast<StageSolver>(solver->choice({"auto", "eigenbasis", "full"}))
                : StageSolver::automatic;
}

Tableau read_tableau(MethodReader& reader, const std::string& suffix) {
  const Entry& a = reader.required_key("A" + suffix);
  const Entry& b = reader.required_key("b" + suffix);
  const Entry* c = reader.key("c" + suffix);
  const std::size_t s = stage_count(b);
  Tableau tableau{read_tableau_matrix(reader, a, s), reader.constants(b.array()), {}};
  warn_unless_consistent(reader, b, tableau.b);
  if (c != nullptr) tableau.c = reader.constants(c->array(s, "one for each entry of b"));
  const long double doubt = reader.rounding().relative_doubt();
  for (std::size_t i = 0; i < s; ++i) {
    const std::span<const Constant> row = std::as_const(tableau.a).row(i);
    if (c == nullptr) {
      tableau.c.push_back(sum_of(row));
    } else if (!adds_up(row, tableau.c[i], doubt)) {
      reader.method.warnings.push_back(fmt::format(
          "{}: row {} of {} adds up to {}, but its c is {}", c->place(), i + 1, a.key,
          text_beside(sum_of(row), tableau.c[i]), text_beside(tableau.c[i], sum_of(row))));
    }
  }
  return tableau;
}

}  // namespace driftless::detail
