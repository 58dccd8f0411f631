#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/method.hpp>

namespace driftless {

const std::string& Method::name() const { return data_->name; }
const std::string& Method::description() const { return data_->description; }
const Claims& Method::claims() const { return data_->claims; }
const std::vector<std::string>& Method::warnings() const { return data_->warnings; }

std::optional<int> Method::digits_given() const {
  return detail::Reading{}.fewest_digits(data_->numbers);
}

Method Method::with_claims(const Claims& claims) const {
  auto data = std::make_shared<detail::MethodData>(*data_);
  data->claims = claims;
  return Method(std::move(data));
}

namespace detail {

bool RungeKutta::is_explicit() const {
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = i; j < a.columns(); ++j) {
      if (!a(i, j).is_zero()) return false;
    }
  }
  return true;
}

const std::vector<std::string>& conservation_names() {
  static const std::vector<std::string> names{"energy", "quadratic", "invariants"};
  return names;
}

const std::vector<std::string>& gradient_names() {
  static const std::vector<std::string> names{"avf",          "gonzalez", "itoh-abe",
                                              "sym-itoh-abe", "furihata", "chain-rule"};
  return names;
}

const std::vector<std::string>& gradient_choice_names() {
  static const std::vector<std::string> names{"old",      "new", "mean",      "middle",
                                              "discrete", "y",   "discrete-y"};
  return names;
}

std::optional<Method> underlying(const Method& method) {
  return std::visit(
      [](const auto& family) -> std::optional<Method> {
        if constexpr (requires { family.of; }) return family.of;
        return std::nullopt;
      },
      method.data().family);
}

bool trees_tell_all(const Method& method) {
  const auto* scheme = std::get_if<DiscreteGradientScheme>(&innermost(method).data().family);
  return !uses_invariants(method) ||
         (scheme != nullptr && scheme->constant_structure && scheme->gradient == Gradient::avf);
}

Method innermost(const Method& method) {
  const auto* composition = std::get_if<Composition>(&method.data().family);
  return composition == nullptr ? method : innermost(composition->of);
}

bool uses_invariants(const Method& method) {
  const Family& family = innermost(method).data().family;
  return !std::holds_alternative<RungeKutta>(family) &&
         !std::holds_alternative<ContinuousStage>(family);
}

}  // namespace detail
}  // namespace driftless
