#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/runge_kutta/further_weights.hpp>

namespace driftless::detail {
namespace {

/// Dense output is measured at this fraction of the step. It is far from the simple fractions at
/// which an interpolant may be better than elsewhere, and near enough to 1 for high powers to
/// count.
Constant sampled_theta() { return fraction(43, 59); }

/// Adds the stage that evaluates the field at the result, which many libraries leave unwritten.
void add_last_stage(Tableau& tableau) {
  const std::size_t s = tableau.b.size();
  Matrix<Constant> a(s + 1, s + 1);
  for (std::size_t i = 0; i < s; ++i) std::ranges::copy(tableau.a.row(i), a.row(i).begin());
  std::ranges::copy(tableau.b, a.row(s).begin());
  tableau.a = std::move(a);
  tableau.c.push_back(sum_of(tableau.b));
  tableau.b.emplace_back(0);
}

/// The entries of an array that has one for each of `s` stages, and perhaps one more.
const std::vector<Entry>& for_each_stage(const Entry& entry, std::size_t s) {
  if (entry.array().size() == s + 1) return entry.array();
  return entry.array(s, "one for each stage, and perhaps one more for the field at the result");
}

Matrix<Constant> read_dense(MethodReader& reader, const std::vector<Entry>& rows, std::size_t s) {
  std::size_t degree = 1;
  for (const Entry& row : rows) {
    if (row.array().size() > static_cast<std::size_t>(limits::tree_order))
      row.fail(fmt::format("dense output is limited to degree {}", limits::tree_order));
    degree = std::max(degree, row.array().size());
  }
  Matrix<Constant> dense(s, degree);
  for (std::size_t i = 0; i < rows.size(); ++i)
    std::ranges::copy(reader.constants(rows[i].array()), dense.row(i).begin());
  return dense;
}

/// Says so if the difference of the two results vanishes on a whole class of problems. On y' =
/// g(t), stages of the same time have the same slope, so only the sum of their weights counts.
std::string blind_spot(const RungeKutta& family, long double doubt) {
  const Tableau& main = family.tableau;
  bool is_zero = true;
  for (std::size_t i = 0; i < main.b.size(); ++i) {
    std::vector<Constant> terms;
    for (std::size_t j = 0; j < main.b.size(); ++j) {
      // Times lie in about [0, 1], so their doubt is that of numbers of size 1.
      if (abs((main.c[j] - main.c[i]).approximate(64)).to_long_double() <= doubt)
        terms.insert(terms.end(), {main.b[j], -family.embedded[j]});
    }
    if (!adds_up(terms, 0, doubt)) return "";
    is_zero = is_zero && adds_up({&main.b[i], 1}, family.embedded[i], doubt);
  }
  return is_zero ? "the error estimate is always 0, since the two sets of weights are the same"
                 : "the error estimate is blind to quadrature: it is 0 for every y' = g(t)";
}

void warn_of_jump(MethodReader& reader, const std::vector<Entry>& rows, const RungeKutta& family) {
  const long double doubt = reader.rounding().relative_doubt();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Constant& b = family.tableau.b[i];
    if (adds_up(family.dense.row(i), b, doubt)) continue;
    const Constant end = sum_of(family.dense.row(i));
    reader.method.warnings.push_back(fmt::format(
        "{}: row {} of dense adds up to {}, but its b is {}, so the output jumps at the "
        "end of a step",
        rows[i].place(), i + 1, text_beside(end, b), text_beside(b, end)));
    return;
  }
}

/// The method that gets in a step of length theta h to where the dense output of a step h does.
RungeKutta dense_sample(const RungeKutta& family) {
  const Constant theta = sampled_theta();
  RungeKutta sample{family.tableau, family.solver};
  sample.sample_of = std::make_shared<const RungeKutta>(family);
  Tableau& tableau = sample.tableau;
  for (std::size_t i = 0; i < tableau.b.size(); ++i) {
    for (Constant& entry : tableau.a.row(i)) entry = entry / theta;
    tableau.c[i] = tableau.c[i] / theta;
    tableau.b[i] = 0;
    for (std::size_t k = family.dense.columns(); k-- > 0;)
      tableau.b[i] = tableau.b[i] * theta + family.dense(i, k);
  }
  return sample;
}

}  // namespace

void read_further_weights(MethodReader& reader, RungeKutta& family) {
  const Entry* embedded = one_of(reader, {"b_embedded", "b_hat", "bhat", "e"});
  const Entry* dense = reader.key("dense");
  Tableau& tableau = family.tableau;
  const std::size_t typed = tableau.b.size();
  for (const Entry* entry : {embedded, dense}) {
    if (entry != nullptr && for_each_stage(*entry, typed).size() > tableau.b.size())
      add_last_stage(tableau);
  }
  const std::size_t s = tableau.b.size();
  // Hints for the reader are of no use to a fit, which loads a method thousands of times.
  const bool wants_hints = !reader.rounding().is_moved();

  if (embedded != nullptr) {
    family.embedded = reader.constants(embedded->array());
    family.embedded.resize(s);
    if (embedded->key == "e") {
      for (std::size_t i = 0; i < s; ++i) family.embedded[i] = tableau.b[i] - family.embedded[i];
    }
    reader.method.companions[CompanionKind::embedded] = {
        erased(RungeKutta{{tableau.a, family.embedded, tableau.c}, family.solver}),
        wants_hints ? blind_spot(family, reader.rounding().relative_doubt()) : ""};
  }
  if (dense != nullptr) {
    family.dense = read_dense(reader, dense->array(), s);
    if (wants_hints) warn_of_jump(reader, dense->array(), family);
    reader.method.companions[CompanionKind::dense] = {erased(dense_sample(family))};
  }
}

}  // namespace driftless::detail
