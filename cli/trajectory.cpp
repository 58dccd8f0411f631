#include "trajectory.hpp"

#include <bit>
#include <fstream>
#include <set>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reports/detail/escape.hpp>

namespace driftless::cli {
namespace {

/// NumPy reads the header as a Python literal, so it may end in a comment.
constexpr std::string_view numpy_mark = "# driftless";

/// Whether a file is as our trajectories are. One in CSV has a head, and then full rows of numbers
/// that all have the same count of digits.
bool is_a_trajectory(const std::string& path) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line)) return false;
  if (!line.starts_with("t,")) return line.starts_with("\x93NUMPY") && line.ends_with(numpy_mark);
  std::set<std::size_t> widths;
  std::set<std::size_t> counts;
  while (std::getline(file, line)) {
    // A run that was killed can leave a last row without its end.
    if (file.eof() && line.find_first_not_of("-+.,e0123456789") == std::string::npos) break;
    const std::vector<std::string> numbers = detail::split(line, ',');
    widths.insert(numbers.size());
    for (const std::string& number : numbers) {
      if (number == "inf" || number == "-inf" || number == "nan") continue;
      const std::string digits = detail::replaced(number.substr(0, number.find('e')), ".", "");
      if (digits.find_first_not_of("-0123456789") != std::string::npos) return false;
      if (number != "0")
        counts.insert(digits.size() - std::min(digits.find_first_not_of("-0"), digits.size()));
    }
    if (counts.size() > 1) return false;
  }
  return widths.size() == 1 && (counts.empty() || *counts.begin() >= 3);
}

}  // namespace

void check_trajectory_file(const Arguments& arguments) {
  const std::string& path = arguments.trajectory;
  std::error_code ignored;
  if (path.empty() ||
      (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)))
    return;
  if (arguments.surroundings.documents->holds_file(path))
    throw InputError(path + ": --trajectory names an input, which will not be replaced");
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_empty(path, ignored) &&
      !is_a_trajectory(path) && !std::filesystem::equivalent(path, "/dev/stdout", ignored))
    throw InputError(path +
                     ": driftless did not write this, and will not replace it; move it, or give "
                     "another --trajectory");
  if (!std::filesystem::exists(path, ignored)) detail::require_writable(path);
}

Trajectory::Trajectory(const Arguments& arguments, const Problem& problem, long rows)
    : formulas_(problem),
      is_binary_(arguments.trajectory.ends_with(".npy")),
      file_(arguments.trajectory) {
  const detail::ProblemData& data = problem.data();
  columns_.insert(columns_.end(), data.variables.begin(), data.variables.end());
  std::vector<detail::NamedFormula> further = data.observables;
  if (arguments.invariants)
    further.insert(further.end(), data.invariants.begin(), data.invariants.end());
  for (const detail::NamedFormula& formula : further) {
    formulas_.add(formula.node);
    columns_.push_back(formula.name);
  }
  if (!is_binary_) {
    std::vector<std::string> fields(columns_.size());
    std::ranges::transform(columns_, fields.begin(), detail::csv_field);
    file_.write(detail::joined(fields, ",") + '\n');
    return;
  }
  detail::Observables all(problem);
  // The time is the variable after the state.
  for (std::size_t i = 0; i <= data.dimension(); ++i)
    all.add_variable((i + data.dimension()) % (data.dimension() + 1));
  for (const detail::NamedFormula& formula : further) all.add(formula.node);
  tape_ = all.tape();
  row_.resize(columns_.size());
  file_.write(numpy_header(rows));
}

/// Version 1.0 of the format, with a header of 128 bytes in all.
std::string Trajectory::numpy_header(long rows) const {
  const std::string shape =
      fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': ({}, {})}}",
                  std::endian::native == std::endian::little ? '<' : '>', rows, columns_.size());
  return std::string("\x93NUMPY\x01\x00\x76\x00", 10) +
         fmt::format("{:<106}{}\n", shape, numpy_mark);
}

void Trajectory::write_row() {
  file_.write({reinterpret_cast<const char*>(row_.data()), row_.size() * sizeof(double)});
  ++rows_;
}

void Trajectory::add(const BigFloat& t, std::span<const BigFloat> state, int digits) {
  std::vector<BigFloat> values{t};
  values.insert(values.end(), state.begin(), state.end());
  std::ranges::move(formulas_.at(t, state), std::back_inserter(values));
  if (is_binary_) {
    std::ranges::transform(values, row_.begin(), &BigFloat::to_double);
    return write_row();
  }
  std::string line;
  for (const BigFloat& value : values) line += value.text(digits) + ',';
  line.back() = '\n';
  file_.write(line);
}

void Trajectory::add(Orbit& orbit) {
  if (!is_binary_) return add(orbit.time(), orbit.state());
  orbit.observe(tape_, row_);
  write_row();
}

void Trajectory::finish() {
  if (is_binary_) file_.replace_start(numpy_header(rows_));
  file_.finish();
}

}  // namespace driftless::cli
