#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/adjoint/family.hpp>

namespace driftless::detail {
namespace {

void read_adjoint(MethodReader& reader) {
  const Method of = reader.underlying("");
  for (const auto& [kind, problem_class] : class_kinds) {
    if (const std::optional<Method> other = companion_of(of, kind))
      reader.method.companions[kind] = {erased(Adjoint{*other})};
  }
  const Claims& claims = of.claims();
  reader.method.claims = {claims.order, claims.symmetric, claims.symplectic, claims.conserves,
                          claims.conjugate_symplectic_order};
  reader.set(Adjoint{of});
  reader.method.equations = {"Phi(y, -h) = x"};
}

/// A method and its adjoint share every property but stability.
class AdjointTheory final : public Theory {
 public:
  explicit AdjointTheory(std::unique_ptr<Theory> inner) : inner_(std::move(inner)) {}

  const Palette& palette() override { return inner_->palette(); }
  bool has_own_stage_times() override { return inner_->has_own_stage_times(); }
  bool is_additive() override { return inner_->is_additive(); }
  bool is_for_constant_structure() override { return inner_->is_for_constant_structure(); }
  std::optional<Proof> proof(ConditionKind property) override { return inner_->proof(property); }
  std::optional<Proof> dissipation() override { return inner_->dissipation(); }
  int proven_order() override { return inner_->proven_order(); }

  std::optional<BSeries> series(const Palette& colours, int order) override {
    const std::optional<BSeries> a = inner_->series(colours, order);
    return a ? std::optional(adjoint(*a)) : std::nullopt;
  }

  /// It is 1/R(-z).
  std::optional<Amplification> amplification() override {
    const std::optional<Amplification> r = inner_->amplification();
    if (!r) return std::nullopt;
    return Amplification{{1}, {1}}.then({r->denominator, r->numerator}, -1);
  }

 private:
  std::unique_ptr<Theory> inner_;
};

}  // namespace

std::optional<Method> Adjoint::in_closed_form() const {
  const auto make = facts_of(of).adjoint;
  if (!make) return std::nullopt;
  auto data = std::make_shared<MethodData>(of.data());
  data->family = make();
  return Method(std::move(data));
}

FamilyEntries Adjoint::entries() {
  return {"adjoint",
          read_adjoint,
          {{"adjoint",
            read_adjoint,
            "The inverse of a step by -h; option of",
            {"of=heun", "of=ruth3"}}}};
}

void Adjoint::require_fit(const Problem& problem) const { detail::require_fit(of, problem); }

FamilyFacts Adjoint::facts() const {
  FamilyFacts facts = facts_built_on(of);
  facts.adjoint = [this] { return of.data().family; };
  return facts;
}

std::unique_ptr<Theory> Adjoint::theory(Arithmetic& arithmetic) const {
  std::unique_ptr<Theory> inner = theory_of(of, arithmetic);
  if (!inner || !inner->series(inner->palette(), 1)) return nullptr;
  return std::make_unique<AdjointTheory>(std::move(inner));
}

}  // namespace driftless::detail
