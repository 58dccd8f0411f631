#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

template <MethodFamily F>
class ErasedFamily final : public AnyFamily {
 public:
  explicit ErasedFamily(F family) : family_(std::move(family)) {}

  [[nodiscard]] std::string name() const override { return F::entries().name; }
  void require_fit(const Problem& problem) const override { family_.require_fit(problem); }
  [[nodiscard]] FamilyFacts facts() const override { return family_.facts(); }
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const override {
    return family_.coefficients();
  }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const override {
    return family_.theory(arithmetic);
  }

 private:
  [[nodiscard]] const std::type_info& type() const override { return typeid(F); }
  [[nodiscard]] const void* data() const override { return &family_; }

  F family_;
};

template <MethodFamily F>
std::shared_ptr<const AnyFamily> erased(F family) {
  return std::make_shared<const ErasedFamily<F>>(std::move(family));
}

}  // namespace driftless::detail
