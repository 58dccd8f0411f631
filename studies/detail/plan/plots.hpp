#pragma once

#include <string>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/reports/results.hpp>
#include <driftless/verdicts/detail/evidence.hpp>

/// Measurements as the data of plots and tables.
namespace driftless::detail {

/// A dashed line through `anchor` with this slope on logarithmic axes, as far as `x_end`.
Curve slope_guide(int slope, std::pair<double, double> anchor, double x_end);

/// A guide beside the curve, if it has one of these slopes somewhere.
std::vector<Curve> guides_beside(const Curve& curve, const std::vector<int>& slopes);

/// What a caption says of points that were thinned.
inline constexpr const char* sample_remark =
    "Only a sample of the points is drawn, with the extreme ones.";

/// The point at (column, row) of a grid with `size` points each way that spans the window.
std::pair<double, double> point_in(const Window& window, std::pair<double, double> place,
                                   std::size_t size);
/// The loops around the region in which the values on such a grid are at most `level`.
std::vector<std::pair<double, double>> loops_in(const Window& window, const Matrix<double>& values,
                                                double level);

Plot order_plot(const Measurement& order);
/// The samples of the problem that decides.
Table order_table(const Measurement& order);

/// Zeros cannot be drawn on a logarithmic axis, and are left out.
Curve drift_curve(const Drift& drift, const InvariantDrift& invariant, const std::string& label);

Plot drift_plot(const DriftRun& run);

Plot work_plot(const SolverWork& work, const std::string& label);

Plot drift_rate_plot(const SecularDrift& drift);

}  // namespace driftless::detail
