#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

Measurement measure_symplecticity(const Scheme& scheme, const MeasureOptions& options) {
  using namespace detail;
  const std::vector<Problem> problems =
      options.problem ? std::vector{*options.problem} : symplecticity_probes(scheme);
  if (problems.empty() || !problems.front().has_constant_structure()) {
    throw InputError("symplecticity is measured where S is constant, and it is not in " +
                     options.problem.value_or(scheme.probes().front()).name());
  }
  const Defect defect = has_few_digits(scheme, options.precision)
                            ? symplecticity_defect_in_double(solver_noise(scheme))
                            : symplecticity_defect();
  return measure_defects(scheme, on_each(problems, defect), options);
}

}  // namespace driftless
