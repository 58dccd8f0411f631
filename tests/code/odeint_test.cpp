// The adapter is safe with any of Odeint's steppers, or refuses it.
#include <array>

#include <boost/numeric/odeint/stepper/adams_bashforth_moulton.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <boost/numeric/odeint/stepper/velocity_verlet.hpp>

#include <driftless/methods/odeint.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

namespace odeint = boost::numeric::odeint;
using Doubles = std::vector<double>;

TEST(OdeintAdapter, TakesAStepperThatHasTakenAStep) {
  odeint::runge_kutta_dopri5<Doubles> dopri5;
  Doubles x{1};
  dopri5.do_step([](const Doubles& at, Doubles& rate, double) { rate[0] = at[0]; }, x, 0.0, 0.1);
  EXPECT_THAT(scheme_from_odeint("dopri5", dopri5), HasOrder(5));

  odeint::velocity_verlet<Doubles> verlet;
  std::pair<Doubles, Doubles> state{{1}, {0}};
  verlet.do_step([](const Doubles& q, const Doubles&, Doubles& a, double) { a[0] = -q[0]; }, state,
                 0.0, 0.1);
  EXPECT_THAT(scheme_from_odeint("verlet", verlet), AllOf(HasOrder(2), IsSymmetric()));
}

TEST(OdeintAdapter, JudgesAnAdamsStepperAsAWhole) {
  const Scheme second = scheme_from_odeint("abm2", odeint::adams_bashforth_moulton<2, Doubles>{});
  EXPECT_THAT(second, AllOf(HasOrder(2), Not(HasOrder(4))));
  // Its starter is the classical Runge-Kutta method, whose local error is O(h^5).
  const Check row =
      rows_of(
          scheme_from_odeint("abm6", odeint::adams_bashforth_moulton<6, Doubles>{}, {.order = 6}))
          .at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_EQ(row.verdict->found, Level::exactly(5));
  EXPECT_THAT(row.note, HasSubstr("the start limits the order: the later steps have order 6"));
}

TEST(OdeintAdapter, RefusesWhatSingleStepsCannotJudge) {
  const auto refusal_of = [](const auto& stepper) {
    return refusal([&] { scheme_from_odeint("stepper", stepper); });
  };
  using Dopri5 = odeint::runge_kutta_dopri5<Doubles>;

  EXPECT_THAT(refusal_of(odeint::runge_kutta4<std::array<double, 4>>{}), HasSubstr("fixed size"));
  EXPECT_THAT(refusal_of(odeint::make_controlled<Dopri5>(1e-6, 1e-6)),
              HasSubstr("its own step sizes"));
  EXPECT_THAT(refusal_of(odeint::make_dense_output<Dopri5>(1e-6, 1e-6)),
              HasSubstr("its own step sizes"));
}

}  // namespace
}  // namespace driftless::test
