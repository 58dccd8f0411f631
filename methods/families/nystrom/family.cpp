#include <algorithm>

#include <driftless/methods/detail/parts/pair_reader.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/nystrom/family.hpp>

namespace driftless::detail {
namespace {

using List = std::vector<Constant>;

/// With q' = f(p) of degree 1, the stage q + c_i h f(p) + h^2 sum Abar_ij f' g_j is a drift for c_i
/// h at the momentum p + h sum Abar_ij g_j/c_i. Where c_i is 0, it is a drift at p + h sum Abar_ij
/// g_j less one at p. So there are two more stages: one for the result, and one that stays at p.
Nystrom nystrom(const List& c, const Matrix<Constant>& a, const List& bbar, const List& b) {
  const std::size_t s = c.size();
  const std::size_t result = s;
  const std::size_t start = s + 1;
  Tableau drift{Matrix<Constant>(s + 2, s + 2), List(s + 2), c};
  drift.c.resize(s + 2);
  Tableau kick = drift;
  for (std::size_t i = 0; i < s; ++i) {
    kick.a(result, i) = bbar[i];
    kick.b[i] = b[i];
    drift.a(i, i) = c[i];
    if (c[i].is_zero() && !std::ranges::all_of(a.row(i), &Constant::is_zero)) {
      drift.a(i, i) = 1;
      drift.a(i, start) = -1;
    }
    for (std::size_t j = 0; j < s; ++j) {
      if (!a(i, j).is_zero()) kick.a(i, j) = a(i, j) / drift.a(i, i);
    }
  }
  drift.b[result] = 1;
  return {{{std::move(drift), std::move(kick)},
           Split::halves,
           ProblemClass::quadratic_kinetic_energy()},
          {{"c", c}, {"Abar", a}, {"bbar", bbar}, {"b", b}}};
}

void read_nystrom(MethodReader& reader) {
  const std::size_t s = stage_count(reader.required_key("b"));
  const auto list = [&](const std::string& key) {
    return reader.constants(reader.required_key(key).array(s, "one for each entry of b"));
  };
  const List c = list("c");
  const Matrix<Constant> a = read_tableau_matrix(reader, reader.required_key("Abar"), s);
  const List bbar = list("bbar");
  const List b = list("b");
  warn_unless_consistent(reader, reader.required_key("b"), b);

  Nystrom family = nystrom(c, a, bbar, b);

  // Some pairs estimate the error of the positions only, or of the momenta only.
  const bool has_bbar = reader.key("bbar_embedded") != nullptr;
  const bool has_b = reader.key("b_embedded") != nullptr;
  if (has_bbar || has_b) {
    const List other_bbar = has_bbar ? list("bbar_embedded") : bbar;
    const List other_b = has_b ? list("b_embedded") : b;
    reader.method.companions[CompanionKind::embedded] = {
        erased(nystrom(c, a, other_bbar, other_b))};
    family.arrays.emplace_back("bbar_embedded", other_bbar);
    family.arrays.emplace_back("b_embedded", other_b);
  }
  reader.set(std::move(family));
}

}  // namespace

FamilyEntries Nystrom::entries() { return {"nystrom", read_nystrom, {}}; }

FamilyFacts Nystrom::facts() const {
  FamilyFacts facts = pair.facts();
  facts.adjoint = [this] { return erased(Nystrom{pair.adjoint()}); };
  return facts;
}

std::unique_ptr<Theory> Nystrom::theory(Arithmetic& arithmetic) const {
  return pair.theory(arithmetic);
}

}  // namespace driftless::detail
