// Method files of every family. One that loads is shown, written out, and takes a step.

#include <cstdlib>

#include <driftless/convergence/integrate.hpp>
#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/method_text.hpp>
#include <driftless/studies/detail/plan/definition.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace driftless;
  const detail::Deadline deadline(2);
  const Method method = parse_method({data, size});
  const std::vector<Table> definition = detail::definition_of(method, 12);
  detail::definition_text(definition);
  detail::definition_latex(definition);
  try {
    parse_method(detail::method_file_text(method));
  } catch (const InputError&) {
    std::abort();
  }
  const Scheme scheme(method);
  const Problem problem = scheme.probes().front();
  static_cast<void>(
      integrate(*scheme.orbit(problem, {}), problem, TimeGrid::of_steps(fraction(1, 16), 1)));
  return 0;
} catch (const driftless::InputError&) {
  return 0;
} catch (const driftless::NumericalError&) {
  return 0;
} catch (const driftless::detail::OutOfTime&) {
  return 0;
}
