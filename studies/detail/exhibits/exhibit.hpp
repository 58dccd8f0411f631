// What all tables and figures of a study file have in common.
#pragma once

#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

/// A plot without curves, from the keys `name`, `title` and `caption`, and those of its appearance.
/// The caption is empty unless it was given.
Plot read_plot_frame(StudyPlan& plan, Settings& settings);
/// Reads `log_x` and `log_y`, where the kind leaves that choice. Their defaults are in the plot.
void read_axis_scales(Plot& plot, Settings& settings);
/// Puts these where the author has given none. Throws if a range does not suit a logarithmic axis.
void complete_frame(Plot& plot, Settings& settings, const std::string& x_label,
                    const std::string& y_label, const std::string& caption);

/// A table with the first column alone, from the keys `name`, `title` and `caption`. `full` and
/// `shown` are the cells of that column.
Table read_table_frame(StudyPlan& plan, Settings& settings, const std::string& heading,
                       const std::vector<std::string>& full, const std::vector<std::string>& shown);
/// The significant digits of a table's numbers.
int read_significant_digits(Settings& settings, int otherwise);

struct TableCell {
  std::string full = {};
  std::string shown = {};
  std::string note = {};

  /// These two also give the table the remark that explains them.
  void mark_rounding_level(Table& table, const std::string& label);
  static TableCell failed(Table& table, const std::string& label, const std::string& cause);
};
void add_column(Table& table, const std::string& group, const std::string& heading,
                const std::vector<TableCell>& cells);
/// With the 17 digits that tell two doubles apart.
std::string full_digits(long double value);

/// The key `labels`, with one for each of `names`, or else the study's labels for these, or these.
/// No two are the same.
std::vector<std::string> read_labels(Settings& settings, std::vector<std::string> names,
                                     const std::string& what_each_is_for);
std::vector<Scheme> read_schemes(Settings& settings);
/// Throws unless the entry stays within the limits on curves and runs.
void require_within_limits(Settings& settings, std::size_t curves, std::size_t runs);
/// Throws InputError if the scheme cannot take these steps.
void require_fit(const Run& run);

/// The name by which a failed job of the entry is listed.
std::string task_of(Settings& settings);

/// Each adds the jobs of one entry.
void plan_figure(StudyPlan& plan, Settings& settings);
void plan_table(StudyPlan& plan, Settings& settings);

}  // namespace driftless::detail
