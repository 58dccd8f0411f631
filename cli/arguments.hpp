#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/specification.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/numerics/precision.hpp>
#include <driftless/problems/problem.hpp>
#include <driftless/reports/detail/report_folder.hpp>

namespace driftless::cli {

enum ExitCode : unsigned char { all_holds, check_failed, bad_input, numerical_failure };

/// The command line, as typed. Each command reads the part that it declares.
struct Arguments {
  std::string command;
  std::string topic;
  std::string method;
  std::vector<std::string> methods;
  std::string problem;
  std::vector<std::string> folders;

  std::optional<std::string> h;
  std::optional<std::string> t_end, tolerance;
  std::optional<long> steps;
  std::vector<std::string> step_sizes;
  std::optional<std::string> precision;
  int digits = 50;
  std::optional<int> digits_given;
  std::vector<std::string> claims;
  int max_order = 10;
  int order = 4;
  std::optional<int> modified;
  std::string property = "order";
  std::string trajectory;
  bool invariants = false;
  std::string times;
  long every = 1;
  long points = 100;
  std::string coefficients;
  bool error_growth = false;
  bool json = false;
  bool quick = false;
  bool equal_work = false;

  std::optional<std::size_t> width;
  std::size_t samples = 100;
  std::size_t updates = 601;
  std::size_t seed = 0;

  std::optional<std::string> out;
  int jobs = 0;
  std::string shard;
  std::string baseline;
  double baseline_factor = 2;
  double time_limit = 0;
  bool fresh = false;
  bool run_programs = false;
  bool latex = false;
  bool toml = false;
  std::vector<std::string> free;
  std::size_t starts = 1;
  /// Every file of a command is read through this, and so only once.
  detail::Surroundings surroundings;

  [[nodiscard]] Problem load_problem() const;

  /// Loads a method with --digits-given and --claim.
  [[nodiscard]] Method load_quietly(const std::string& specification) const;
  /// The same, and shows its warnings.
  [[nodiscard]] Method load(const std::string& specification) const;
  /// The value of the flag `name`, which must have been given.
  static Constant constant(const char* name, const std::optional<std::string>& text);
  [[nodiscard]] std::optional<Precision> chosen_precision() const;
  /// --t-end, or else the problem's own.
  [[nodiscard]] Constant end_time(const Problem& of) const;
};

int list_command(const Arguments& arguments);
int run_command(const Arguments& arguments);
int reference_command(const Arguments& arguments);
int order_command(const Arguments& arguments);
int drift_command(const Arguments& arguments);
int series_command(const Arguments& arguments);
int conjugacy_command(const Arguments& arguments);
int train_command(const Arguments& arguments);
int show_command(const Arguments& arguments);
int polish_command(const Arguments& arguments);
int tune_command(const Arguments& arguments);
int modified_command(const Arguments& arguments);
int conditions_command(const Arguments& arguments);
/// verify, compare, study, reproduce and merge
int study_command(const Arguments& arguments);

/// Writes a report, and shows its warning if it has one.
void write_with_warning(const Results& results, const std::filesystem::path& out,
                        const detail::ReportOptions& options);

/// Parses and runs a command line.
int main_program(int argc, const char* const* argv);

}  // namespace driftless::cli
