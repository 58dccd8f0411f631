#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/detail/fitted/probe_variants.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

Measurement measure_symplecticity(const Scheme& scheme, const MeasureOptions& options) {
  using namespace detail;
  const std::vector<Problem> problems =
      options.problem ? std::vector{*options.problem} : symplecticity_probes(scheme);
  if (problems.empty() || !has_symplectic_form(problems.front())) {
    throw InputError(
        "symplecticity is measured where S is constant and R is 0, which is not so in " +
        options.problem.value_or(scheme.probes().front()).name());
  }
  const Defect defect =
      has_few_digits(restored_or_typed(scheme, options.progress), options.precision)
          ? symplecticity_defect_in_double(solver_noise(scheme))
          : symplecticity_defect();
  Measurement measurement = measure_defects(scheme, on_each(problems, defect), options);
  const auto on_variant = [&](const Problem& variant) {
    // One Jacobian by differences takes 8 steps for each variable.
    constexpr std::size_t most_variables = 16;
    return variant.has_constant_structure() && variant.dimension() <= most_variables
               ? std::optional(symplecticity_defect_in_double(solver_noise(scheme)))
               : std::nullopt;
  };
  add_defect_on_variants(scheme, options, on_variant, measurement);
  return measurement;
}

}  // namespace driftless
