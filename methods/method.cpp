#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/numerics/error.hpp>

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

std::string Method::family() const { return data_->family->name(); }

std::vector<CoefficientArray> Method::coefficients() const { return data_->family->coefficients(); }

Matrix<Constant> Method::coefficients(std::string_view key) const {
  std::vector<std::string> keys;
  for (CoefficientArray& array : coefficients()) {
    if (array.name == key) return std::move(array.values);
    keys.push_back(array.name);
  }
  throw InputError(fmt::format("{} has no coefficients '{}'{}{}", name(), key,
                               keys.empty() ? "" : ", only ", detail::joined(keys)));
}

std::optional<Method> Method::underlying() const { return detail::facts_of(*this).underlying; }

std::optional<Method> Method::embedded() const {
  return detail::companion_of(*this, detail::CompanionKind::embedded);
}

std::optional<std::string> Method::misfit(const Problem& problem) const {
  try {
    detail::require_fit(*this, problem);
  } catch (const InputError& reason) {
    return fmt::format("{} does not fit {}: {}", name(), problem.name(), reason.what());
  }
  return std::nullopt;
}

detail::ProblemClass detail::class_of(const Method& method) {
  const FamilyFacts facts = facts_of(method);
  return method.data().needs & facts.problem_class &
         (facts.underlying ? class_of(*facts.underlying) : ProblemClass{});
}

void detail::require_fit(const Method& method, const Problem& problem) {
  method.data().family->require_fit(problem);
  require_class(problem, method.data().needs);
  if (const std::optional<Method>& starter = method.data().starter) require_fit(*starter, problem);
}

std::vector<std::string> catalogue_methods() { return detail::catalogue_names(); }

}  // namespace driftless
