#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/invariants/correction_facts.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/multiplier/family.hpp>

namespace driftless::detail {
namespace {

template <bool Symmetric>
void multiplier(MethodReader& reader) {
  Multiplier method{std::nullopt, Symmetric, false, {}};
  if (const auto form = reader.setting("form")) {
    method.pivoted = form->choice({"minimal-norm", "pivoted"}) == 1;
  }
  if (!Symmetric) method.ordering = reader.names("ordering");
  if (const auto of = reader.setting("of")) method.of = reader.underlying(of->text());
  Claims& claims = reader.method.claims = {.conserves = Conservation::invariants};
  claims.order = method.of ? method.of->claims().order : 2;
  if (!method.of && !method.pivoted) claims.symmetric = Symmetric;
  reader.set(std::move(method));
}

}  // namespace

std::vector<std::size_t> Multiplier::ranks_in(const Problem& problem) const {
  std::vector<std::string> names = problem.variables();
  names.emplace_back("t");
  const std::size_t n = problem.dimension();
  std::vector<std::size_t> order;
  const auto append = [&](std::size_t variable) {
    const bool is_new = std::ranges::find(order, variable) == order.end();
    if (is_new) order.push_back(variable);
    return is_new;
  };
  for (const std::string& item : ordering) {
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

FamilyEntries Multiplier::entries() {
  return {"multiplier",
          nullptr,
          {{"multiplier",
            multiplier<false>,
            "Multiplier method (Wan, Bihlo and Nave 2017); options ordering, form, of",
            {"", "form=pivoted", "of=rk4"}},
           {"multiplier-symmetric",
            multiplier<true>,
            "Multiplier method averaged over all orderings; options form, of",
            {""}}}};
}

void Multiplier::require_fit(const Problem& problem) const {
  const std::size_t count = problem.invariants().size();
  require(count > 0, "a Hamiltonian or an invariant");
  require(count <= problem.dimension(), "no more invariants than variables");
  static_cast<void>(ranks_in(problem));
  if (of) detail::require_fit(*of, problem);
}

FamilyFacts Multiplier::facts() const { return facts_of_correction(of); }

std::vector<CoefficientArray> Multiplier::coefficients() const { return {}; }

std::unique_ptr<Theory> Multiplier::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace driftless::detail
