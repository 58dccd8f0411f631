#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <driftless/verdicts/verdict.hpp>

namespace driftless {

/// "pass", "not-applicable", ...
std::string to_string(Status status);

/// A coefficient that a repair changes. The values are fractions or decimals.
struct Suspect {
  /// Such as "A[6][3]", counted from 1.
  std::string coefficient;
  std::string found;
  std::string needed;
  /// "file:line"
  std::string place;
  /// The suspects of one repair, such as two entries that are exchanged, share this number. It
  /// counts from 1.
  int repair = 1;
  friend bool operator==(const Suspect&, const Suspect&) = default;
};

struct Check {
  /// "subject: property", and unique within its results.
  std::string name;
  std::string subject;
  std::string property;
  std::string expected;
  std::string obtained;
  Status status = Status::not_applicable;
  /// The two routes, where a claim is put to both.
  std::string exact;
  std::string measured;
  std::string note;
  /// The trees that the note is about, to be drawn.
  std::vector<std::string> trees;
  /// For a baseline: an order, or `unbounded` for a property that holds. It must not fall.
  std::optional<int> level;
  std::optional<double> error_constant;
  std::optional<int> digits_given;
  /// Timings are reported, and never gate.
  bool timing = false;
  /// How rounded coefficients were read, and how closely they meet the conditions as typed.
  std::string rounding = {};
  /// For a claim that fails: a sentence on each repair, the likeliest first, or one that there is
  /// none.
  std::vector<std::string> causes = {};
  std::vector<Suspect> suspects = {};

  /// The same as `exact`, `measured`, `obtained` and `note`, as typed values. Empty for a check
  /// that is about no property, such as that of a number.
  std::optional<Verdict> verdict = std::nullopt;

  /// Its claim is listed under `known_failures`.
  bool known = false;
  /// For a baseline: the calls and the error of each solve of a whole solver.
  std::vector<std::pair<double, double>> work = {};

  static constexpr int unbounded = Level::infinite;
};

struct Curve {
  /// The points of the last two are closed loops, one after the other. A region is shaded.
  enum class Style : std::uint8_t {
    line,
    line_with_points,
    points,
    guide,
    left_out,
    contour,
    region
  };

  std::string label;
  Style style = Style::line;
  std::vector<std::pair<double, double>> points;
  /// The curves of one method have the same colour, dash and marker in all plots of a report.
  std::string method = {};
  /// The title of its panel, in a plot that has panels.
  std::string panel = {};
};

struct Window {
  double left = 0, right = 0, bottom = 0, top = 0;
  /// Both axes have the same unit.
  bool is_isometric = false;
};

/// What the author of a figure has chosen. Whatever is empty is fitted to the curves.
struct Appearance {
  using Range = std::pair<double, double>;

  /// In centimetres.
  std::optional<double> width, height;
  /// In points.
  std::optional<double> font_size;
  std::string font;
  std::optional<Range> x_range, y_range;
  bool equal_axes = false;
};

/// Plots of one section that share an `id` are drawn as one, and so are tables.
struct Plot {
  std::string id;
  std::string title;
  std::string caption;
  std::string x_label;
  std::string y_label;
  bool log_x = false;
  bool log_y = false;
  std::vector<Curve> curves;
  /// The ranges of linear axes; empty to fit them to the curves.
  std::optional<Window> window = std::nullopt;
  /// The stem of its files, if that was chosen.
  std::string name = {};
  /// Sentences on what the curves do not show, such as a failed step. They follow the caption.
  std::vector<std::string> remarks = {};
  Appearance appearance = {};
};

/// How a table of numbers stands in a paper. Such tables that share an `id` have the same first
/// column, and are set side by side.
struct PrintedTable {
  std::string name;
  std::string caption;
  std::vector<std::string> remarks = {};
  /// For each column, the heading that it shares with its neighbours, or nothing.
  std::vector<std::string> groups = {};
  /// The rows, with few digits and with marks.
  std::vector<std::vector<std::string>> rows = {};
  /// For each row, what its marks say.
  std::vector<std::string> notes = {};
};

struct Table {
  std::string id;
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<std::string>> rows;
  /// If this is set, `rows` have all digits.
  std::optional<PrintedTable> printed = std::nullopt;
};

/// What one job found.
struct Findings {
  std::vector<Check> checks;
  std::vector<Plot> plots;
  std::vector<Table> tables;
};

struct Section {
  std::string title;
  std::string text;
  /// The heading that it stands under, where results hold several studies.
  std::string part;
  /// Set if it is about one method.
  std::string family = {};
  /// The coefficients or equations of its methods.
  std::vector<Table> definition = {};
};

struct FinishedJob {
  std::size_t index = 0;
  std::size_t section = 0;
  std::string label;
  Findings findings;
};

/// All that a report shows.
struct Results {
  static constexpr int format = 1;

  std::string title;
  std::string description;
  /// What `expected` is in this study: "claimed", "printed", ...
  std::string expected_label = "expected";
  std::string version;
  std::map<std::string, std::string> settings;
  /// A digest of every job's inputs, the same in all shards of one study.
  std::string study;
  std::size_t job_count = 0;
  std::size_t shard = 1;
  std::size_t shard_count = 1;
  std::vector<Section> sections;
  /// By rising index.
  std::vector<FinishedJob> jobs;

  [[nodiscard]] std::vector<Check> checks() const;
  /// No check was inconclusive, and exactly those failed that were known to.
  [[nodiscard]] bool passed() const;
};

std::string to_json(const Results& results);
/// Reads a results.json, or the one in a folder. Throws InputError.
Results load_results(const std::filesystem::path& path);

/// Throws InputError if a shard is missing, repeated or from another study.
Results merge(const std::vector<Results>& shards);

/// Adds a section of checks against earlier results. They fail on a lost order, lost conservation
/// or symmetry, a vanished check, an error constant that has grown by more than `factor`, or a
/// solver that needs clearly more calls for the same error.
void compare_with_baseline(Results& results, const Results& baseline, double factor);

}  // namespace driftless
