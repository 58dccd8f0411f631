// The steppers of Boost.Odeint, as they are compiled for double.
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <boost/numeric/odeint/stepper/symplectic_rkn_sb3a_mclachlan.hpp>
#include <boost/numeric/odeint/stepper/velocity_verlet.hpp>

#include <driftless/methods/odeint.hpp>

#include "report.hpp"

using namespace boost::numeric::odeint;
using driftless::scheme_from_odeint;
using State = std::vector<double>;

int main() try {
  const auto plain = [](int order) {
    return driftless::Claims{.order = order, .symmetric = false, .symplectic = false};
  };
  const auto geometric = [](int order) {
    return driftless::Claims{.order = order, .symmetric = true, .symplectic = true};
  };
  const auto dopri5 = scheme_from_odeint("dopri5", runge_kutta_dopri5<State>{}, {.order = 5});
  return verify_and_print({
      dopri5,
      scheme_from_odeint("rk4", runge_kutta4<State>{}, plain(4)),
      scheme_from_odeint("cash-karp", runge_kutta_cash_karp54<State>{}, plain(5)),
      scheme_from_odeint("fehlberg78", runge_kutta_fehlberg78<State>{}, plain(8)),
      scheme_from_odeint("velocity-verlet", velocity_verlet<State>{}, geometric(2)),
      scheme_from_odeint("sb3a", symplectic_rkn_sb3a_mclachlan<State>{}, geometric(4),
                         {.needs = {"quadratic-kinetic-energy"}}),
  });
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
