// The kinds of tables and figures. Each function adds the jobs of one entry.
#pragma once

#include <driftless/studies/detail/exhibits/exhibit.hpp>

namespace driftless::detail {

void plan_curve_figure(StudyPlan& plan, Settings& settings);
void plan_section_figure(StudyPlan& plan, Settings& settings);
void plan_snapshot_figure(StudyPlan& plan, Settings& settings);
void plan_sweep_figure(StudyPlan& plan, Settings& settings);

void plan_convergence_table(StudyPlan& plan, Settings& settings);
void plan_sweep_table(StudyPlan& plan, Settings& settings);

/// The key `slopes`.
std::vector<int> read_slopes(Settings& settings);

}  // namespace driftless::detail
