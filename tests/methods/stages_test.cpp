// Schemes typed as vector equations, against the other families and against the literature.

#include <fmt/format.h>

#include <driftless/conjugacy/series.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

Method typed(const std::string& equations, const std::string& more = "") {
  return parse_method("family = 'stages'\nstages = '''\n" + equations + "\n'''\n" + more, "s.toml");
}

struct Retyped {
  const char* method;
  const char* problem;
  const char* equations;
  const char* more = "";
};

TEST(Stages, MethodsOfOtherFamiliesGiveTheSameStates) {
  const std::vector<Retyped> all{
      {"rk4", "probe-forced",
       "k1 = f(x)\nk2 = f(x + h/2*k1)\nk3 = f(x + h/2*k2)\nk4 = f(x + h*k3)\n"
       "y = x + h/6*(k1 + 2*k2 + 2*k3 + k4)"},
      {"midpoint", "probe-forced", "y = x + h*f((x + y)/2)"},
      {"gauss:s=2", "kepler",
       "y = x + h/2*(k1 + k2)\nk1 = f(x + h*(k1/4 + (1/4 - r)*k2))\n"
       "k2 = f(x + h*((1/4 + r)*k1 + k2/4))",
       "parameters = { r = 'sqrt(3)/6' }"},
      {"avf", "kepler", "y = x + h*integral(f((1 - tau)*x + tau*y))"},
      {"ep-collocation:s=2", "henon-heiles",
       "Y(s) = x + s*u + s*(s - 1)*v\nu = h*integral(f(Y(tau)))\n"
       "v = 3*h*integral((2*tau - 1)*f(Y(tau)))\ny = Y(1)"},
      {"ep-collocation:s=2", "probe-forced",
       "A(s, r) = s*(4 - 3*s) - 6*s*(1 - s)*r\nY(s) = x + h*integral(A(s, tau)*f(Y(tau)))\n"
       "y = Y(1)"},
      {"ep-collocation:s=2", "henon-heiles",
       "g(s) = f(x + s*u + s*(s - 1)*v)\nu = h*integral(g(tau))\n"
       "v = 3*h*integral((2*tau - 1)*g(tau))\ny = x + u"},
      {"dg2:gradient=gonzalez", "kepler",
       "m = (x + y)/2\nd = y - x\n"
       "y = x + h*S*(gradH(m) + (H(y) - H(x) - dot(gradH(m), d))/dot(d, d)*d)"},
      {"dg2:gradient=gonzalez", "lotka-volterra-poisson", "y = x + h*S((x + y)/2)*DG(x, y)",
       "gradient = 'gonzalez'"},
      {"dg2:gradient=itoh-abe", "kepler", "y = x + h*S*DG(x, y)", "gradient = 'itoh-abe'"},
      {"dg3-constant:gradient=gonzalez", "henon-heiles",
       "z = x + 2/3*h*f(x)\ny = x + h*(S + h*S*Q(x, z)*S - h^2/12*S*D2H(x)*S*D2H(x)*S)*DG(x, y)",
       "gradient = 'gonzalez'"},
      {"projection:onto=first,of=heun", "kepler",
       "k = f(x)\nz = x + h/2*(k + f(x + h*k))\ny = z + mu*gradH(z)",
       "unknowns = { mu = 0 }\nconstraints = ['H(y) = H(x)']"}};
  for (const Retyped& each : all) {
    const Problem problem = load_problem(each.problem);
    for (const Precision precision : {Precision{}, digits(50)}) {
      EXPECT_LT(
          distance(state_after(typed(each.equations, each.more), problem, "1/20", 5, precision),
                   state_after(load_method(each.method), problem, "1/20", 5, precision)),
          1000 * precision.epsilon())
          << each.method;
    }
  }
}

TEST(Stages, SchemesFromTheLiteratureHaveTheirOrders) {
  const std::vector<std::pair<const char*, int>> all{
      // The exponential Rosenbrock methods of Hochbruck, Ostermann and Schweitzer.
      {"y = x + h*phi1(h*Df(x))*f(x)", 2},
      {"J = Df(x)\nU = x + h*phi1(h*J)*f(x)\ny = U + 2*h*phi3(h*J)*(f(U) - f(x) - J*(U - x))", 3},
      // Taylor's method, and the Hermite-Obreschkoff method with two derivatives.
      {"v = f(x)\nJ = Df(x)\ny = x + h*v + h^2/2*J*v + h^3/6*(D2f(x, v, v) + J*J*v)", 3},
      {"g(z) = Df(z)*f(z)\ny = x + h/2*(f(x) + f(y)) + h^2/12*(g(x) - g(y))", 4},
      // Kahan's method as a Runge-Kutta method, and TR-BDF2.
      {"(y - x)/h = -f(x)/2 + 2*f((x + y)/2) - f(y)/2", 2},
      {"g = 2 - sqrt(2)\nz = x + g*h/2*(f(x) + f(z))\n"
       "(2 - g)*y = z/g - (1 - g)^2/g*x + (1 - g)*h*f(y)",
       2}};
  for (const auto& [equations, order] : all) {
    const Check row = rows_of(typed(equations)).at("order");
    EXPECT_EQ(row.status, Status::pass) << equations << '\n' << row.note;
    EXPECT_EQ(row.exact, std::to_string(order)) << equations;
  }
}

TEST(Stages, AStepThatIsNoBSeriesIsMeasured) {
  // Wambecq's rational method, whose products of vectors no tree describes.
  const Check row = rows_of(typed("g1 = f(x)\ng2 = f(x + h/2*g1)\nd = 2*g1 - g2\n"
                                  "y = x + h*(2*dot(g1, d)*g1 - dot(g1, g1)*d)/dot(d, d)"))
                        .at("order");
  EXPECT_EQ(row.level, 2);
  EXPECT_EQ(row.exact, "");
}

TEST(Stages, RelaxationKeepsTheEnergyAndLosesAnOrder) {
  for (const auto& [of, order] : {std::pair{"heun", 1}, {"dormand-prince5", 4}}) {
    const auto rows = rows_of(load_method(std::string("relaxation:of=") + of));
    EXPECT_EQ(rows.at("order").level, order) << of;
    EXPECT_EQ(rows.at("conserves energy").status, Status::pass) << of;
  }
  EXPECT_THAT(refusal([] { load_method("relaxation:of=midpoint"); }), HasSubstr("no explicit"));
}

TEST(Stages, ARosenbrockMethodHasItsStabilityFunction) {
  const StabilityFunction r = analyse_series(load_method("kahan"), 4).stability.value();
  EXPECT_THAT(r.numerator, testing::ElementsAre("1", "1/2"));
  EXPECT_THAT(r.denominator, testing::ElementsAre("1", "-1/2"));
  const Method ros2 =
      typed("M = I - g*h*Df(x)\nM*k1 = f(x)\nM*k2 = f(x + h*k1) - 2*k1\ny = x + 3/2*h*k1 + h/2*k2",
            "parameters = { g = 1.70710678 }");
  const SeriesVerdicts verdicts = analyse_series(ros2, 4);
  EXPECT_EQ(verdicts.order.order, 2);
  EXPECT_TRUE(verdicts.stability.value().l_stable);
}

TEST(Stages, WhatASchemeNeedsFollowsFromItsFormulas) {
  EXPECT_TRUE(typed("y = x + h*S*gradH(x)").misfit(load_problem("rigid-body")));
  EXPECT_FALSE(typed("y = x + h*S(x)*gradH(x)").misfit(load_problem("rigid-body")));
  EXPECT_TRUE(typed("y = x + h*S(x)*gradH(x)").misfit(scalar_problem("-y", "1")));
  EXPECT_EQ(rows_of(load_method("triple-jump:of=adjoint:of=kahan")).at("order").level, 3);
}

TEST(Stages, AFaultIsNamedWithItsPlace) {
  const std::vector<std::array<const char*, 3>> all{
      {"k = f(x)\ny = x + h", "", "s.toml:4: stages: like the terms before it"},
      {"k1 = f(x)\ny = x + h*k", "", "s.toml:4: stages: unknown name 'k'"},
      {"z = x + h*f(x)", "", "no stage defines y"},
      {"y = x + h*f(x)*f(x)", "", "s.toml:3: stages: a vector cannot be multiplied"},
      {"y = x + h*f(t, x)", "", "s.toml:3"},
      {"y = x + h*tau*f(x)", "", "outside an integral"},
      {"y = x + g*h*f(x)", "unknowns = { g = 1 }",
       "s.toml:5: unknowns: there must be one constraint"}};
  for (const auto& [equations, more, message] : all)
    EXPECT_THAT(refusal([&, e = equations, m = more] { typed(e, m); }), HasSubstr(message));
}

TEST(Stages, AnUnknownThatItsConstraintLeavesFreeKeepsItsGuess) {
  // EQUIP of Brugnano, Iavernaro and Trigiante is Gauss's method wherever that keeps H.
  const Method equip = typed(
      "r = sqrt(3)/6\nk1 = f(x + h*(k1/4 + (1/4 - r - a)*k2))\n"
      "k2 = f(x + h*((1/4 + r + a)*k1 + k2/4))\ny = x + h/2*(k1 + k2)",
      "unknowns = { a = 0 }\nconstraints = ['H(y) = H(x)']\n"
      "claims = { order = 4, symmetric = true, conserves = 'energy' }");
  const Problem oscillator = load_problem("oscillator");
  EXPECT_LT(distance(state_after(equip, oscillator, "1/10", 20, {}),
                     state_after(load_method("gauss:s=2"), oscillator, "1/10", 20, {})),
            1e-14L);
  const std::map<std::string, Check> rows = rows_of(equip);
  for (const char* property : {"order", "symmetric", "conserves energy"})
    EXPECT_EQ(rows.at(property).status, Status::pass) << property;
}

TEST(Stages, SymmetryIsKeptWhereTheStepDoesNotAdvanceTheTimeByH) {
  const auto symmetry = [](const std::string& equations) {
    return rows_of(typed(equations, "claims = { symmetric = true }")).at("symmetric");
  };
  // Exchanging x and y, and negating h, leaves each of these as it is.
  for (const char* equations : {"y = x + sin(h)/2*(f(x) + f(y))",
                                "g = f(x) + f(y)\ny = x + h*norm(f((x + y)/2))*g/norm(g)"}) {
    const Check row = symmetry(equations);
    EXPECT_EQ(row.status, Status::pass) << equations;
    EXPECT_THAT(row.note, HasSubstr("for autonomous problems"));
  }
  EXPECT_EQ(symmetry("y = x + (exp(h) - 1)/2*(f(x) + f(y))").status, Status::fail);
}

TEST(Stages, CancellationInAStageIsNotTakenForALowerOrder) {
  // The first tends to the explicit midpoint rule, and the second to Taylor's method of order 2.
  EXPECT_THAT(typed("b = 12*(cos(h) - 1 + h^2/2)/h^4\ny = x + h*f(x + b*h*f(x))"), HasOrder(2));
  EXPECT_THAT(typed("y = x + h*f(x) + (f(x + h^3*f(x)) - f(x))/(2*h)"), HasOrder(2));
}

TEST(Stages, KeepingAQuadraticHIsNotKeepingEveryQuadraticInvariant) {
  const auto status = [](const std::string& point) {
    return rows_of(typed("m = (x + y)/2\ny = x + h*S(" + point + ")*gradH(m)",
                         "claims = { conserves = 'quadratic' }"))
        .at("conserves quadratic invariants")
        .status;
  };
  EXPECT_EQ(status("m"), Status::pass);
  EXPECT_EQ(status("x"), Status::fail);
}

TEST(Stages, AConstraintThatHardlyDependsOnItsUnknownIsSolved) {
  // In EQUIP with three stages the slope is of size h^5.
  const Method equip = typed(
      "r = sqrt(15)\nu = 5*(k3 - k1)/18\nv = 20*(k1 - 2*k2 + k3)/18\n"
      "k1 = f(x + h*(5/36*k1 + (2/9 - r/15)*k2 + (5/36 - r/30)*k3 + a*(4*u + v)))\n"
      "k2 = f(x + h*((5/36 + r/24)*k1 + 2/9*k2 + (5/36 - r/24)*k3 - 5*a*u))\n"
      "k3 = f(x + h*((5/36 + r/30)*k1 + (2/9 + r/15)*k2 + 5/36*k3 + a*(4*u - v)))\n"
      "y = x + h*(5*k1 + 8*k2 + 5*k3)/18",
      "unknowns = { a = 0 }\nconstraints = ['H(y) = H(x)']");
  const Problem kepler = load_problem("kepler");
  EXPECT_THAT(equip, AllOf(Conserves("H", kepler), Conserves("L", kepler)));
}

}  // namespace

}  // namespace driftless::test
