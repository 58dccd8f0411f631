// Boost.Odeint's integrate_times with dense output, and its Adams steppers, as whole solvers.
#include <boost/numeric/odeint/integrate/integrate_times.hpp>
#include <boost/numeric/odeint/stepper/adams_bashforth_moulton.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <driftless/methods/odeint.hpp>

#include "report.hpp"

using namespace boost::numeric::odeint;
using namespace driftless;
using State = std::vector<double>;

namespace {

std::vector<State> dense_dopri5(const System& f, const std::vector<double>& times, State x,
                                const SolveOptions& options) {
  const auto field = [&](const State& y, State& rate, double t) { f(t, y, rate); };
  const double first =
      std::copysign(options.first_step.value_or(1e-3), times.back() - times.front());
  std::vector<State> states;
  integrate_times(make_dense_output<runge_kutta_dopri5<State>>(options.atol.value_or(0),
                                                               options.rtol.value_or(0)),
                  field, x, times, first, [&](const State& y, double) { states.push_back(y); });
  states.erase(states.begin());
  return states;
}

}  // namespace

int main() try {
  // Boost 1.74 crashes on an empty interval, and accepts a step whose error estimate is NaN.
  const Claims dense{.order = 5,
                     .embedded_order = 4,
                     .dense_order = 4,
                     .known_failures = {"short_intervals", "nan_in_field"}};
  // Its default starter for adams_bashforth is wrong on a state that is updated in place.
  const Claims badly_started{.order = 3, .known_failures = {"order"}};
  return verify_and_print({
      solver_from("dense dopri5", dense_dopri5, dense, {"rtol", "atol", "first_step"}),
      scheme_from_odeint("ab3", adams_bashforth<3, State>{}, badly_started),
      scheme_from_odeint("abm4", adams_bashforth_moulton<4, State>{}, {.order = 4}),
  });
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
