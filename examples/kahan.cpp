// Puts a stepper of one's own through every measurement, and writes its report.
#include "kahan.hpp"

#include <iostream>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/methods/scheme_of.hpp>
#include <driftless/problems/builder.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

using namespace driftless;

int main(int argc, char** argv) try {
  const Scheme kahan = scheme_of<Kahan>("kahan", {.order = 2, .symmetric = false});

  // A cubic Hamiltonian, so a quadratic field.
  const Problem cubic = ProblemBuilder("cubic", {"q", "p"})
                            .start({exact("1/2"), 0})
                            .hamiltonian([](const auto& x) {
                              return (x[0] * x[0] + x[1] * x[1]) / 2 + pow(x[0], 3) / 6;
                            })
                            .build();
  const TimeGrid grid = TimeGrid::until(0, 500, exact("1/10"));
  const Precision in_double = Precision::of<double>();

  const Measurement order = measure_order(kahan, {cubic});
  std::cout << "order " << order.order().value_or(0) << '\n' << order.decisive().table();
  std::cout << "symmetric on a quadratic field: " << std::boolalpha
            << measure_symmetry(kahan, {cubic}).vanishes() << '\n';
  std::cout << "energy error: "
            << to_string(measure_drift(kahan, cubic, grid, in_double).invariants[0].growth) << '\n';
  std::cout
      << "error grows like t^"
      << measure_error_growth(kahan, cubic, grid, in_double, 100, true).late_exponent.value_or(0)
      << '\n';
  for (const WorkPoint& point :
       measure_work_precision(kahan, cubic, 10, {exact("1/10"), exact("1/20")}, in_double, false)) {
    std::cout << point.evaluations << " evaluations for the error " << point.error << '\n';
  }

  // On the generic probes: order, symmetry, energy, symplecticity, conjugacy and drift.
  const Results results = verify_study({kahan}).run();
  std::cout << '\n'
            << summary_text(results) << write_report(results, argc > 1 ? argv[1] : "report");
  return results.passed() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
