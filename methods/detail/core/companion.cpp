#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/methods/detail/core/method_data.hpp>

namespace driftless::detail {

std::optional<Method> companion_of(const Method& method, Weights which) {
  const MethodData& main = method.data();
  const auto found = main.companions.find(which);
  if (found == main.companions.end()) return std::nullopt;

  const bool is_embedded = which == Weights::embedded;
  auto data = std::make_shared<MethodData>(main);
  const char* suffix = is_embedded ? " (embedded)" : " (dense output)";
  data->name += suffix;
  data->source += suffix;
  data->family = found->second.family;
  data->description = found->second.note;
  data->claims = {.order = is_embedded ? main.claims.embedded_order : main.claims.dense_order};
  data->companions.clear();
  // Its rounded numbers are restored for its own conditions, so that a fault in one set of weights
  // leaves the verdicts on the others alone.
  if (main.restoration) data->restoration = std::make_shared<RestorationSlot>();
  if (main.reload) {
    data->reload = [reload = main.reload, which](std::vector<Rational> moves) {
      const Method moved = reload(std::move(moves));
      return companion_of(moved, which).value_or(moved);
    };
  }
  return Method(std::move(data));
}

}  // namespace driftless::detail
