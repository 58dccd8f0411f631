#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>

namespace driftless::detail {

bool adds_up(std::span<const Constant> terms, const Constant& wanted, long double relative_doubt) {
  long double size = std::abs(wanted.to_double());
  for (const Constant& term : terms) size += std::abs(term.to_double());
  return abs((sum_of(terms) - wanted).approximate(64)).to_long_double() <= size * relative_doubt;
}

const Entry* one_of(MethodReader& reader, const std::vector<std::string>& keys) {
  const Entry* found = nullptr;
  for (const std::string& key : keys) {
    const Entry* entry = reader.key(key);
    if (entry == nullptr) continue;
    if (found != nullptr) entry->fail(fmt::format("give only one of {} and {}", found->key, key));
    found = entry;
  }
  return found;
}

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
  // A fit loads a method thousands of times, and reads no warnings.
  if (reader.rounding().is_moved() || adds_up(weights, 1, reader.rounding().relative_doubt()))
    return;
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
  if (first == 1) reader.note_missing_row(entry.key);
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
  return solver ? static_cast<StageSolver>(solver->choice(
                      {"auto", "eigenbasis", "full", "dense-eigenbasis", "dense-full"}))
                : StageSolver::automatic;
}

void read_stage_times(MethodReader& reader, const Entry* c, const std::string& matrix_name,
                      Tableau& tableau) {
  const std::size_t s = tableau.b.size();
  if (c != nullptr) tableau.c = reader.constants(c->array(s, "one for each entry of b"));
  if (c != nullptr && reader.rounding().is_moved()) return;
  const long double doubt = c != nullptr ? reader.rounding().relative_doubt() : 0;
  for (std::size_t i = 0; i < s; ++i) {
    const std::span<const Constant> row = std::as_const(tableau.a).row(i);
    if (c == nullptr) {
      tableau.c.push_back(sum_of(row));
    } else if (!adds_up(row, tableau.c[i], doubt)) {
      reader.method.warnings.push_back(
          fmt::format("{}: row {} of {} adds up to {}, but its c is {}", c->array()[i].place(),
                      i + 1, matrix_name, text_beside(sum_of(row), tableau.c[i]),
                      text_beside(tableau.c[i], sum_of(row))));
    }
  }
}

Tableau read_tableau(MethodReader& reader) {
  const Entry& a = reader.required_key("A");
  const Entry& b = reader.required_key("b");
  Tableau tableau{read_tableau_matrix(reader, a, stage_count(b)), reader.constants(b.array()), {}};
  warn_unless_consistent(reader, b, tableau.b);
  read_stage_times(reader, reader.key("c"), a.key, tableau);
  return tableau;
}

}  // namespace driftless::detail
