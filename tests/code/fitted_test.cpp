#include <cmath>
#include <random>
#include <tuple>

#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/linear/term_fit.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

// Code in double, judged from its steps alone.

namespace driftless::test {

namespace {

using Vector = System::Vector;

Vector plus(Vector x, double factor, const Vector& rate) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += factor * rate[i];
  return x;
}

/// An explicit tableau, as people code it.
struct Coded {
  explicit Coded(const std::string& name) {
    const Method method = load_method(name);
    const Matrix<Constant> exact = method.coefficients("A");
    a = {exact.rows(), exact.rows(), to_reals<double>(exact.entries())};
    b = to_reals<double>(method.coefficients("b").entries());
    c = to_reals<double>(method.coefficients("c").entries());
  }

  Vector operator()(const System& f, double t, const Vector& x, double h) const {
    std::vector<Vector> k;
    Vector y = x;
    for (std::size_t i = 0; i < b.size(); ++i) {
      Vector stage = x;
      for (std::size_t j = 0; j < i; ++j) stage = plus(stage, h * a(i, j), k[j]);
      y = plus(y, h * b[i], k.emplace_back(f(t + c[i] * h, stage)));
    }
    return y;
  }

  Matrix<double> a;
  Vector b, c;
};

/// Kick, drift, kick with these factors.
StepFunction leapfrog(double kick, double drift) {
  return [=](const System& f, double t, Vector x, double h) {
    const auto move = [&](std::size_t first, double time, double factor) {
      const Vector rate = f(time, x);
      for (std::size_t i = first; i < first + x.size() / 2; ++i) x[i] += factor * h * rate[i];
    };
    move(x.size() / 2, t, kick);
    move(0, t, drift);
    move(x.size() / 2, t + h, kick);
    return x;
  };
}

/// The midpoint rule, iterated until a change is below `tolerance`.
StepFunction iterated_midpoint(double tolerance, int most_rounds = 100) {
  return [=](const System& f, double t, const Vector& x, double h) {
    Vector middle = x;
    for (int round = 0; round < most_rounds; ++round) {
      const Vector next = plus(x, h / 2, f(t + h / 2, middle));
      double change = 0;
      for (std::size_t i = 0; i < x.size(); ++i)
        change = std::max(change, std::abs(next[i] - middle[i]));
      middle = next;
      if (change <= tolerance) break;
    }
    return plus(x, h, f(t + h / 2, middle));
  };
}

/// The stepper of a method, with nothing else known of it.
Scheme black_box(const Method& method, Precision precision) {
  return {method.name(), {}, {{precision, [=](const Problem& problem) {
                                 return Scheme(method).orbit(problem, precision);
                               }}}};
}

TEST(TermFit, FindsASmallLeadingTermUnderNoise) {
  std::mt19937 random(3);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  std::normal_distribution<double> noise(0, 1e-16);
  for (int power = 1; power <= 9; ++power) {
    detail::TermFit::Values values;
    for (const long double x : detail::TermFit::points())
      values.push_back(1e-7L * std::pow(x, power) / (1 - x / 4) + noise(random));
    detail::TermFit fit({values}, 1e-16L);
    ASSERT_TRUE(fit.is_resolved());
    for (int k = 0; k <= power; ++k) {
      const detail::TermFit::Term term = fit.next_term();
      EXPECT_LE(std::abs(term.size - (k == power ? 1e-7L : 0)),
                term.amplification * fit.roughness())
          << power << ' ' << k;
      EXPECT_LT(term.amplification * fit.roughness(), 1e-9L);
    }
  }
}

TEST(Code, ALambdaMeetsTheMatchers) {
  const Scheme euler = scheme_from("euler", [](const System& f, double t, auto x, double h) {
    const auto rate = f(t, x);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += h * rate[i];
    return x;
  });
  EXPECT_THAT(euler, HasOrder(1));
  EXPECT_THAT(euler, Not(IsSymmetric()));
  const Scheme verlet = scheme_from("verlet", leapfrog(0.5, 1), {}, {.needs = {"separable"}});
  EXPECT_THAT(verlet, AllOf(HasOrder(2), IsSymmetric(), IsSymplectic()));
  EXPECT_THAT(verlet, Conserves("L", load_problem("kepler")));
  EXPECT_THAT(verlet, Not(Conserves("H")));
}

TEST(Code, GetsTheVerdictsOfItsTableauByBothRoutes) {
  for (const char* name : {"heun", "rk4", "dormand-prince5", "dop853"}) {
    const auto exact = rows_of(load_method(name));
    const auto rows = rows_of(scheme_from(name, Coded(name)));
    for (const char* property : {"order", "symmetric", "conserves energy", "symplectic"}) {
      const Check& row = rows.at(property);
      EXPECT_EQ(row.level, exact.at(property).level) << name << ' ' << property << ": " << row.note;
      EXPECT_EQ(row.exact, exact.at(property).exact) << name << ' ' << property;
    }
    EXPECT_THAT(rows.at("order").measured, testing::StartsWith(rows.at("order").exact + " (fit"))
        << name;
  }
}

TEST(Code, PlantedFaultsFail) {
  const auto order_row = [](const StepFunction& step, int order, const CodeOptions& options = {}) {
    return rows_of(scheme_from("faulty", step, {.order = order}, options)).at("order");
  };
  Coded wrong_time("rk4");
  wrong_time.c[2] = 1;
  EXPECT_THAT(order_row(wrong_time, 4).note,
              AllOf(HasSubstr("on [t]"), HasSubstr("needs = \"autonomous\"")));
  EXPECT_EQ(order_row(wrong_time, 4).status, Status::fail);
  EXPECT_EQ(order_row(wrong_time, 4, {.needs = {"autonomous"}}).status, Status::pass);
  Coded with_float("rk4");
  with_float.b[0] = 1.0F / 6;
  EXPECT_EQ(order_row(with_float, 4).status, Status::fail);
  EXPECT_EQ(order_row(leapfrog(1, 0.5), 2, {.needs = {"separable"}}).status, Status::fail);
  EXPECT_THAT(order_row(leapfrog(0.5, 1), 2).note, HasSubstr("needs = \"separable\""));
}

TEST(Code, AnyCoefficientThatIsOffInItsNinthPlaceIsSeen) {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  for (const auto& [name, order] : {std::pair{"rk4", 4}, {"tsitouras5", 5}, {"dop853", 8}}) {
    for (int trial = 0; trial < 2; ++trial) {
      Coded coded(name);
      // The last stage may serve only the embedded weights.
      const std::size_t i = 1 + random() % (coded.b.size() - 2);
      coded.a(i, random() % i) += 1e-9;
      EXPECT_THAT(scheme_from(name, coded), Not(HasOrder(order))) << "row " << i;
    }
  }
}

TEST(Code, AnInexactSolveNeverGivesAWrongVerdict) {
  const Claims truth{.order = 2, .symmetric = true, .symplectic = true};
  for (const double tolerance : {1e-16, 1e-12, 1e-8, 1e-5}) {
    for (const bool is_stated : {false, true}) {
      const auto rows = rows_of(scheme_from("midpoint", iterated_midpoint(tolerance), truth,
                                            {.tolerance = is_stated ? tolerance : 0}));
      for (const char* property : {"order", "symmetric", "symplectic"}) {
        const Check& row = rows.at(property);
        EXPECT_NE(row.status, Status::fail)
            << property << ' ' << tolerance << ' ' << is_stated << ": " << row.note;
        EXPECT_TRUE(row.status == Status::pass || tolerance > (is_stated ? 1e-10 : 1e-15))
            << property << ' ' << tolerance << ": " << row.note;
      }
    }
  }
}

TEST(Code, ASlopeThatIsKeptBetweenStepsMustBeTheRightOne) {
  // Heun's method, which reuses a slope if it goes on from its last result.
  const auto order_row = [](bool is_stale) {
    const auto step = [=](const System& f, double t, const Vector& x, double h) {
      thread_local std::tuple<double, Vector, Vector> last;
      const auto& [time, state, slope] = last;
      const Vector first = time == t && state == x ? slope : f(t, x);
      const Vector y = plus(plus(x, h / 2, first), h / 2, f(t + h, plus(x, h, first)));
      last = {t + h, y, is_stale ? first : f(t + h, y)};
      return y;
    };
    return rows_of(scheme_from("kept", step, {.order = 2}, {.needs = {"autonomous"}})).at("order");
  };
  EXPECT_EQ(order_row(false).status, Status::pass);
  const Check stale = order_row(true);
  EXPECT_EQ(stale.status, Status::inconclusive);
  EXPECT_THAT(stale.note, HasSubstr("the same step taken afresh"));
}

TEST(Code, ThatOnlyStepsForwardsIsToldSo) {
  const auto step = [](const System& f, double t, const Vector& x, double h) {
    return plus(x, std::abs(h), f(t, x));
  };
  const Check row = rows_of(scheme_from("forwards", step, {.order = 1})).at("order");
  EXPECT_EQ(row.status, Status::inconclusive);
  EXPECT_THAT(row.note, HasSubstr("when h is negative"));
}

TEST(Code, DriftIsThatOfItsOwnSums) {
  // Each increment is lost against the state, so only compensation could move it.
  const Scheme euler = scheme_from("euler", Coded("euler"));
  const Problem slow = scalar_problem("1/10^17", "1");
  EXPECT_EQ(state_after(euler, slow, "1", 1000, Precision{}).front().to_double(), 1);
  EXPECT_GT(state_after(load_method("euler"), slow, "1", 1000, Precision{}).front().to_double(), 1);
}

TEST(ObservedSeries, EqualsThatOfTheCoefficientsForTheWholeCatalogue) {
  constexpr int order = 5;
  int compared = 0;
  for (const std::string& name : detail::catalogue_instances()) {
    // The exact series is that of the restored numbers.
    const Method method = detail::restoration_of(load_method(name))->method;
    const Scheme box = black_box(method, digits(50));
    // As a black box, a method with memory would show only the first step of its start.
    if (detail::facts_of(method).memory.has_memory()) continue;
    if (detail::sees_invariants(method)) {
      EXPECT_THAT(refusal([&] { analyse_series(box, order); }), HasSubstr(name)) << name;
      continue;
    }
    // The parts of an additive method are not in the field.
    if (method.family() == "additive") continue;
    const std::vector<TreeCoefficient> exact = b_series(method, SeriesKind::method, order);
    const std::vector<TreeCoefficient> observed = b_series(box, SeriesKind::method, order);
    ASSERT_EQ(observed.size(), exact.size()) << name;
    for (std::size_t t = 0; t < exact.size(); ++t) {
      EXPECT_LE(std::abs(Rational(observed[t].value - exact[t].value).get_d()), observed[t].noise)
          << name << ' ' << exact[t].tree;
      EXPECT_LT(observed[t].noise, 1e-30) << name;
    }
    ++compared;
  }
  EXPECT_GT(compared, 40);
}

TEST(ObservedSeries, FillsTheExactColumnInMultiprecision) {
  const auto rows = rows_of(black_box(load_method("ep-collocation:s=2"), digits(50)));
  EXPECT_EQ(rows.at("order").exact, "4");
  EXPECT_EQ(rows.at("conjugate-symplectic order").exact, "6");
}

TEST(ObservedSeries, WhatIsNoBSeriesIsRecognised) {
  const auto reason = [](const StepFunction& step) {
    return rows_of(scheme_from("odd", step)).at("order");
  };
  // The trace vanishes on the tree problem, so only the probe can show it.
  const Check trace = reason([](const System& f, double t, const Vector& x, double h) {
    const Matrix<double> jacobian = f.jacobian(t, x);
    double sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) sum += jacobian(i, i);
    return plus(Coded("rk4")(f, t, x, h), h * h * h * sum * sum, f(t, x));
  });
  EXPECT_THAT(trace.note, HasSubstr("do not predict the term in h^3"));
  EXPECT_EQ(trace.exact, "");
  EXPECT_EQ(trace.level, 2);
  const Check sweep = reason([](const System& f, double t, Vector x, double h) {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += h * f(t, x)[i];
    return x;
  });
  EXPECT_THAT(sweep.note, HasSubstr("rescaled or reordered"));
  EXPECT_EQ(sweep.level, 1);
}

TEST(Code, WithoutASeriesAWrongStageTimeIsStillToldFromOtherFaults) {
  // The explicit midpoint rule at the old time, with a term of order 3 that no tree stands for.
  const auto step = [](const System& f, double t, const Vector& x, double h) {
    Vector y = plus(x, h, f(t, plus(x, h / 2, f(t, x))));
    y[0] += h * h * h;
    return y;
  };
  const Check row = rows_of(scheme_from("late", step, {.order = 2})).at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_THAT(row.note, HasSubstr("holds on the probes that do not depend on time"));
}

TEST(Code, ADefectOfHighOrderInAMethodOfLowOrderIsFound) {
  // With n sweeps the midpoint rule is an explicit method, whose |R(iy)|^2 - 1 starts at y^(n + 2).
  const auto swept = [](int sweeps) {
    return scheme_from("swept",
                       [=](const System& f, double t, const Vector& x, double h) {
                         Vector middle = x;
                         for (int k = 1; k < sweeps; ++k)
                           middle = plus(x, h / 2, f(t + h / 2, middle));
                         return plus(x, h, f(t + h / 2, middle));
                       },
                       {.symplectic = true});
  };
  EXPECT_EQ(rows_of(swept(10)).at("symplectic").status, Status::fail);
  EXPECT_EQ(rows_of(swept(12)).at("symplectic").status, Status::fail);
  for (const int sweeps : {30, 50, 100})
    EXPECT_EQ(rows_of(swept(sweeps)).at("symplectic").status, Status::pass) << sweeps;
}

TEST(Code, AnIterationThatReachesItsCapIsInconclusive) {
  const Check row = rows_of(scheme_from("capped", iterated_midpoint(1e-15, 9), {.symmetric = true}))
                        .at("symmetric");
  EXPECT_EQ(row.status, Status::inconclusive);
  EXPECT_THAT(row.note, HasSubstr("raise that limit"));
}

}  // namespace

}  // namespace driftless::test
