#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/invariants/correction_facts.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/projection/family.hpp>

namespace driftless::detail {
namespace {

void projection(MethodReader& reader) {
  Projection method{reader.underlying("rk4"), reader.names("onto")};
  reader.method.equations = {"z = Phi(x)", "y = z + transpose(Dpsi(z))*mu", "psi(y) = psi(x)"};
  if (method.onto == std::vector<std::string>{"all"}) method.onto.clear();
  reader.method.claims = {.order = method.of.claims().order};
  if (method.onto.empty()) {
    reader.method.claims.conserves = Conservation::invariants;
  } else if (method.onto.front() == "first" || method.onto.front() == "H") {
    reader.method.claims.conserves = Conservation::energy;
  }
  reader.set(std::move(method));
}

}  // namespace

std::vector<std::size_t> Projection::chosen_in(const Problem& problem) const {
  const std::vector<std::string> names = problem.invariants();
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; onto.empty() && i < names.size(); ++i) chosen.push_back(i);
  for (const std::string& name : onto) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end() && name != "first") {
      throw InputError(unknown_name("invariant", name, names));
    }
    chosen.push_back(found == names.end() ? 0 : static_cast<std::size_t>(found - names.begin()));
  }
  return chosen;
}

FamilyEntries Projection::entries() {
  return {"projection",
          nullptr,
          {{"projection",
            projection,
            "Projection along the gradients; options onto, of",
            {"", "onto=first"}}}};
}

void Projection::require_fit(const Problem& problem) const {
  require(!problem.invariants().empty(), "a Hamiltonian or an invariant");
  static_cast<void>(chosen_in(problem));
  detail::require_fit(of, problem);
}

FamilyFacts Projection::facts() const { return facts_of_correction(of); }

std::vector<CoefficientArray> Projection::coefficients() const { return {}; }

std::unique_ptr<Theory> Projection::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace driftless::detail
