#include <driftless/methods/detail/families.hpp>
#include <driftless/methods/method.hpp>

namespace driftless {

const std::string& Method::name() const { return data_->name; }
const std::string& Method::description() const { return data_->description; }
const Claims& Method::claims() const { return data_->claims; }
const std::vector<std::string>& Method::warnings() const { return data_->warnings; }
std::optional<int> Method::digits_given() const { return data_->digits_given; }

namespace detail {

bool RungeKutta::is_explicit() const {
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = i; j < a.columns(); ++j) {
      if (!a(i, j).is_zero()) return false;
    }
  }
  return true;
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
