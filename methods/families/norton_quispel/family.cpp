#include <fmt/format.h>

#include <driftless/methods/detail/invariants/correction_facts.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/norton_quispel/family.hpp>

namespace driftless::detail {
namespace {

const std::vector<std::string>& gradient_choice_names() {
  static const std::vector<std::string> names{"old",      "new", "mean",      "middle",
                                              "discrete", "y",   "discrete-y"};
  return names;
}

void norton_quispel(MethodReader& reader) {
  const auto choice = [&](const std::string& key, GradientChoice otherwise) {
    const auto entry = reader.setting(key);
    return entry ? static_cast<GradientChoice>(entry->choice(gradient_choice_names())) : otherwise;
  };
  const auto gradient = reader.setting("gradient");
  const NortonQuispel method{
      reader.underlying("rk4"),
      gradient ? static_cast<Gradient>(gradient->choice(gradient_names())) : Gradient::avf,
      choice("tilde", GradientChoice::old), choice("hat", GradientChoice::old),
      choice("breve", GradientChoice::discrete)};
  reader.set(method);
  reader.method.claims = {.conserves = Conservation::energy};
  // Their condition (21): the denominator matches tilde . discrete, x' and y counting as one point.
  const auto alike = [](GradientChoice a, GradientChoice b) {
    const auto at_y = [](GradientChoice c) {
      if (c == GradientChoice::next) return GradientChoice::y;
      return c == GradientChoice::discrete ? GradientChoice::discrete_y : c;
    };
    return at_y(a) == at_y(b);
  };
  if ((alike(method.hat, method.tilde) && alike(method.breve, GradientChoice::discrete)) ||
      (alike(method.breve, method.tilde) && alike(method.hat, GradientChoice::discrete))) {
    reader.method.claims.order = method.of.claims().order;
  }
}

}  // namespace

FamilyEntries NortonQuispel::entries() {
  return {"norton-quispel",
          nullptr,
          {{"norton-quispel",
            norton_quispel,
            "Norton and Quispel 2014, (6) with (8); options tilde, hat, breve, gradient, of",
            {"", "tilde=y,hat=y,breve=discrete-y,gradient=itoh-abe,of=heun"}}}};
}

void NortonQuispel::require_fit(const Problem& problem) const {
  require_conserved_energy(problem);
  detail::require_fit(of, problem);
}

FamilyFacts NortonQuispel::facts() const { return facts_of_correction(of); }

std::vector<CoefficientArray> NortonQuispel::coefficients() const { return {}; }

std::unique_ptr<Theory> NortonQuispel::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace driftless::detail
