#include <algorithm>

#include <fmt/format.h>

#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/runge_kutta/forms.hpp>
#include <driftless/methods/families/runge_kutta/tableau_key.hpp>

namespace driftless::detail {
namespace {

/// A state as x + h times a sum of the slopes of the stages.
using Combination = std::vector<Constant>;

void add_multiple(Combination& sum, const Constant& factor, const Combination& term) {
  for (std::size_t j = 0; j < sum.size() && !factor.is_zero(); ++j) {
    if (!term[j].is_zero()) sum[j] = sum[j] + factor * term[j];
  }
}

/// The last state is the result, and the others are the stages. `place` is the key to blame.
Tableau tableau_of(MethodReader& reader, const std::vector<Combination>& states,
                   const Entry& place) {
  const std::size_t s = states.size() - 1;
  Tableau tableau{Matrix<Constant>(s, s), states.back(), {}};
  for (std::size_t i = 0; i < s; ++i) std::ranges::copy(states[i], tableau.a.row(i).begin());
  if (!adds_up(tableau.b, 1, reader.rounding().relative_doubt())) {
    reader.method.warnings.push_back(
        fmt::format("{}: the weights that {} leads to add up to {}, not to 1", place.place(),
                    place.key, text_beside(sum_of(tableau.b), 1)));
  }
  read_stage_times(reader, reader.key("c"), "the tableau", tableau);
  return tableau;
}

/// Each stage sets d = A_i d + h f(y), and then y = y + B_i d (Williamson 1980).
Tableau read_low_storage(MethodReader& reader) {
  const Entry& b_entry = reader.required_key("B_2N");
  const std::size_t s = stage_count(b_entry);
  const auto a = reader.constants(reader.required_key("A_2N").array(s, "one for each of B_2N"));
  const auto b = reader.constants(b_entry.array());
  std::vector<Combination> states(s + 1, Combination(s));
  Combination d(s);
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < i; ++j) d[j] = a[i] * d[j];
    d[i] = 1;
    states[i + 1] = states[i];
    add_multiple(states[i + 1], b[i], d);
  }
  return tableau_of(reader, states, b_entry);
}

/// The rows for the states after the first, whose own row is empty or is left off.
std::span<const Entry> later_rows(MethodReader& reader, const Entry& entry) {
  static_cast<void>(stage_count(entry));
  const std::span<const Entry> rows = entry.array();
  const auto first = reader.constants(rows.front().array());
  return rows.subspan(std::ranges::all_of(first, &Constant::is_zero) ? 1 : 0);
}

/// The coefficients of the `count` states that come before this one.
std::vector<Constant> read_row(MethodReader& reader, const Entry& row, std::size_t count) {
  std::vector<Constant> values = reader.constants(row.array());
  for (std::size_t j = count; j < values.size(); ++j) {
    if (!values[j].is_zero())
      row.array()[j].fail("a state may use only those before it, so this entry must be 0");
  }
  values.resize(count);
  return values;
}

/// Y_i is the sum over j < i of alpha_ij Y_j + h beta_ij f(Y_j) (Shu and Osher 1988).
Tableau read_shu_osher(MethodReader& reader) {
  const Entry& alpha_entry = reader.required_key("alpha");
  const Entry& beta_entry = reader.required_key("beta");
  const std::span<const Entry> alpha_rows = later_rows(reader, alpha_entry);
  const std::size_t s = alpha_rows.size();
  if (s == 0) alpha_entry.fail("expected a row for each stage after the first, and for the result");
  const std::span<const Entry> beta_rows =
      std::span(beta_entry.array(alpha_entry.array().size(), "as many rows as alpha")).last(s);

  std::vector<Combination> states(s + 1, Combination(s));
  for (std::size_t i = 1; i <= s; ++i) {
    // A tableau has no place for the sum of a row, so a slip in it would be lost without a word.
    // The doubt is that of this row alone, since shorter numbers elsewhere excuse nothing here.
    const std::size_t mark = reader.rounding().mark();
    const std::vector<Constant> alpha = read_row(reader, alpha_rows[i - 1], i);
    if (!reader.rounding().is_moved() && !adds_up(alpha, 1, reader.rounding().doubt_since(mark))) {
      alpha_rows[i - 1].fail(fmt::format(
          "row {} adds up to {}, not to 1, so the scheme would change even a constant solution. "
          "Look for a slip in it; if its numbers are rounded, say how far with `digits`",
          i + alpha_entry.array().size() - s, text_beside(sum_of(alpha), 1)));
    }
    reader.method.form_defects.push_back(sum_of(alpha) - 1);
    std::ranges::copy(read_row(reader, beta_rows[i - 1], i), states[i].begin());
    for (std::size_t j = 0; j < i; ++j) add_multiple(states[i], alpha[j], states[j]);
  }
  return tableau_of(reader, states, beta_entry);
}

/// Code often names each coefficient, as a21 or b1, and leaves it open which are zero.
void refuse_single_coefficients(const Entry& document) {
  for (const Entry& entry : document.table()) {
    const std::string& key = entry.key;
    if (key.size() > 2 && (key[0] == 'a' || key[0] == 'A') &&
        key.find_first_not_of("0123456789_", 1) == std::string::npos) {
      entry.fail(
          "coefficients are not read one by one; put them under [parameters], and above that write "
          "A = [[], [a21], [a31, a32]] and b = [b1, b2, b3], with a row for each stage");
    }
  }
}

}  // namespace

Tableau read_any_form(MethodReader& reader) {
  expand_tableau_key(reader);
  const Entry* butcher = reader.key("A");
  const Entry* low_storage =
      reader.key("A_2N") != nullptr ? reader.key("A_2N") : reader.key("B_2N");
  const Entry* shu_osher =
      reader.key("alpha") != nullptr ? reader.key("alpha") : reader.key("beta");
  const Entry* other = low_storage != nullptr ? low_storage : shu_osher;
  if (other == nullptr && butcher == nullptr) refuse_single_coefficients(reader.document());
  if (other == nullptr) return read_tableau(reader);
  if (butcher != nullptr || (low_storage != nullptr && shu_osher != nullptr))
    other->fail("give the method in one form only: A and b, A_2N and B_2N, or alpha and beta");
  return low_storage != nullptr ? read_low_storage(reader) : read_shu_osher(reader);
}

}  // namespace driftless::detail
