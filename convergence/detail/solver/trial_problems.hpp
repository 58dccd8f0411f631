// Problems with known solutions, on which whole solvers are tried.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <driftless/methods/scheme_from.hpp>

namespace driftless::detail {

struct TrialProblem {
  /// Formulas in t and y[0], y[1], ..., as NumPy reads them, so that a failing call can be pasted.
  std::vector<std::string> rates;
  /// It gives the initial value too. It is NaN where there is no solution.
  std::function<System::Vector(double)> solution;
  /// If given, these are added to `rates`, and are the second part of the field.
  std::vector<std::string> stiff_rates = {};

  /// The whole field.
  [[nodiscard]] std::vector<std::string> formulas() const;
  [[nodiscard]] Problem compiled() const;
};

/// A change of variables, which leaves a problem as easy as it was.
struct Disguise {
  double start = 0;
  /// The problem's own time is speed * (t - start). A negative speed mirrors it.
  double speed = 1;
  double size = 1;
};

/// The mild problem that all trials are compared with. Its solution is (2 + sin t, 2 + cos t), and
/// its Jacobian has the eigenvalues -1 +- i, so local errors die out within a unit of time.
TrialProblem forced_pair(Disguise disguise = {});

/// Uncoupled variables, each with the solution size * (2 + sin t). One of size 0 stands still at 1.
TrialProblem forced_variables(const std::vector<double>& sizes);

/// y' = rate, y(start) = 1, which every consistent method solves exactly with steps of any size.
TrialProblem constant_rate(double rate = 1, double start = 0);

TrialProblem scalar_problem(std::string rate, const std::function<double(double)>& solution);

/// It rises from 0 to 1 at t = `time`, within far less than the spacing of doubles.
std::string unit_jump(double time);

}  // namespace driftless::detail
