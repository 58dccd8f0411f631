#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/methods/detail/core/method_data.hpp>

namespace driftless::detail {

Method narrowed_to(const Method& method, ProblemClass problems) {
  auto data = std::make_shared<MethodData>(method.data());
  data->needs = data->needs & problems;
  if (data->restoration) data->restoration = std::make_shared<RestorationSlot>();
  if (data->reload) {
    data->reload = [reload = data->reload, problems](std::vector<Rational> moves) {
      return narrowed_to(reload(std::move(moves)), problems);
    };
  }
  return Method(std::move(data));
}

std::optional<Method> companion_of(const Method& method, CompanionKind which) {
  const MethodData& main = method.data();
  const auto found = main.companions.find(which);
  if (found == main.companions.end()) return std::nullopt;

  constexpr std::array suffixes{" (embedded)", " (dense output)", " (general)", " (separable)",
                                " (quadratic)"};
  auto data = std::make_shared<MethodData>(main);
  const char* suffix = suffixes.at(static_cast<std::size_t>(which));
  data->name += suffix;
  data->source += suffix;
  data->family = found->second.family;
  data->description = found->second.note;
  data->claims = {};
  if (which == CompanionKind::embedded) data->claims.order = main.claims.embedded_order;
  if (which == CompanionKind::dense) data->claims.order = main.claims.dense_order;
  data->companions.clear();
  if (is_for_another_class(which)) data->needs = main.needs.unpartitioned();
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
