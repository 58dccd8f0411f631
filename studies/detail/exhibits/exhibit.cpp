#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/printed_table.hpp>
#include <driftless/studies/detail/exhibits/exhibit.hpp>

namespace driftless::detail {
namespace {

std::string read_stem(Settings& settings, const std::string& folder) {
  const Entry* name = settings.find("name");
  if (name == nullptr) return "";
  if (!is_plain_stem(name->text()))
    name->fail(
        "this is the stem of files, and so takes letters, digits, hyphens, underscores and points "
        "only; a heading goes into `title`");
  const std::string path = folder + lower_case(name->text());
  if (path == "tables/checks" || path == "tables/overview")
    name->fail("the report has a table of this name itself");
  if (!settings.context().stems.insert(path).second)
    name->fail(fmt::format("an earlier {} has this name", settings.entry().key));
  return name->text();
}

std::optional<double> read_size(Settings& settings, const std::string& key, double lowest,
                                double highest, const char* unit) {
  const std::optional<Constant> value = settings.optional_constant(key);
  if (!value) return std::nullopt;
  const double size = value->to_double();
  if (!(size >= lowest && size <= highest))
    settings.at(key).fail(fmt::format("expected {} to {} {}", lowest, highest, unit));
  return size;
}

std::optional<Appearance::Range> read_range(Settings& settings, const std::string& key) {
  const Entry* given = settings.find(key);
  if (given == nullptr) return std::nullopt;
  const std::vector<Entry>& ends = given->array(2, "the lower and the upper end");
  const Appearance::Range range{read_constant(ends[0]).to_double(),
                                read_constant(ends[1]).to_double()};
  if (!(range.first < range.second && range.second - range.first < 1e300))
    given->fail("the first end must lie below the second");
  return range;
}

}  // namespace

std::string task_of(Settings& settings) {
  return settings.text("title", settings.text("name", settings.text("kind")));
}

Plot read_plot_frame(StudyPlan& plan, Settings& settings) {
  Plot plot{plan.unique(task_of(settings)),
            settings.text("title"),
            settings.text("caption"),
            "",
            "",
            false,
            false,
            {}};
  plot.name = read_stem(settings, "plots/");
  plot.appearance = {read_size(settings, "width", 3, 100, "centimetres"),
                     read_size(settings, "height", 2, 100, "centimetres"),
                     read_size(settings, "font_size", 4, 40, "points"),
                     settings.text("font"),
                     read_range(settings, "xrange"),
                     read_range(settings, "yrange"),
                     settings.flag("equal_axes")};
  if (lower_case(plot.appearance.font)
          .find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789- ") != std::string::npos)
    settings.at("font").fail(
        "expected the name of a font family, such as Times; its size goes into `font_size`");
  return plot;
}

void read_axis_scales(Plot& plot, Settings& settings) {
  if (const Entry* given = settings.find("log_x")) plot.log_x = given->boolean();
  if (const Entry* given = settings.find("log_y")) plot.log_y = given->boolean();
}

void complete_frame(Plot& plot, Settings& settings, const std::string& x_label,
                    const std::string& y_label, const std::string& caption) {
  plot.x_label = settings.text("xlabel", x_label);
  plot.y_label = settings.text("ylabel", y_label);
  plot.caption = settings.text("caption", caption);
  const auto require_positive = [&](const char* key, bool is_logarithmic,
                                    const std::optional<Appearance::Range>& range) {
    if (is_logarithmic && range && range->first <= 0)
      settings.at(key).fail("this axis is logarithmic, so both ends must be positive");
  };
  require_positive("xrange", plot.log_x, plot.appearance.x_range);
  require_positive("yrange", plot.log_y, plot.appearance.y_range);
}

Table read_table_frame(StudyPlan& plan, Settings& settings, const std::string& heading,
                       const std::vector<std::string>& full,
                       const std::vector<std::string>& shown) {
  Table table{plan.unique(task_of(settings)), settings.text("title"), {heading}, {}};
  PrintedTable& printed =
      table.printed.emplace(PrintedTable{read_stem(settings, "tables/"), settings.text("caption")});
  printed.groups = {""};
  printed.notes.resize(full.size());
  for (std::size_t i = 0; i < full.size(); ++i) {
    table.rows.push_back({full[i]});
    printed.rows.push_back({shown[i]});
  }
  return table;
}

int read_significant_digits(Settings& settings, int otherwise) {
  return static_cast<int>(settings.integer("significant_digits", otherwise, 1, 17));
}

void TableCell::mark_rounding_level(Table& table, const std::string& label) {
  shown += rounding_mark;
  note = label + ": at rounding level";
  if (table.printed)
    table.printed->remarks.push_back(
        fmt::format("{} marks a value at rounding level.", rounding_mark));
}

TableCell TableCell::failed(Table& table, const std::string& label, const std::string& cause) {
  if (table.printed)
    table.printed->remarks.emplace_back(
        "A failed run has ended at a step that could not be taken.");
  return {"", "failed", fmt::format("{}: {}", label, cause)};
}

void add_column(Table& table, const std::string& group, const std::string& heading,
                const std::vector<TableCell>& cells) {
  if (!table.printed) return;
  PrintedTable& printed = *table.printed;
  table.columns.push_back(heading);
  printed.groups.push_back(group);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    table.rows[i].push_back(cells[i].full);
    printed.rows[i].push_back(cells[i].shown);
    if (printed.notes[i].empty()) printed.notes[i] = cells[i].note;
  }
}

std::string full_digits(long double value) { return scientific(value, 17); }

std::vector<std::string> read_labels(Settings& settings, std::vector<std::string> names,
                                     const std::string& what_each_is_for) {
  if (const Entry* of_study = settings.context().root.find("labels")) {
    for (const Entry& label : of_study->table())
      std::ranges::replace(names, label.key, label.text());
    settings.inputs += of_study->serialised();
  }
  if (const Entry* labels = settings.find("labels")) {
    const std::vector<Entry>& given =
        labels->array(names.size(), "one for each " + what_each_is_for);
    std::ranges::transform(given, names.begin(), &Entry::text);
  }
  StudyPlan among_these;
  for (std::string& name : names) name = among_these.unique(name);
  return names;
}

std::vector<Scheme> read_schemes(Settings& settings) {
  std::vector<Scheme> schemes;
  for (const Entry& name : settings.list("methods")) schemes.push_back(settings.scheme(name));
  return schemes;
}

void require_within_limits(Settings& settings, std::size_t curves, std::size_t runs) {
  if (curves <= limits::names && runs <= limits::figure_runs) return;
  const Entry* methods = settings.entry().find("methods");
  (methods != nullptr ? *methods : settings.entry())
      .fail(
          fmt::format("this {} has {} curves and takes {} runs; the limit is {} curves and {} runs",
                      settings.entry().key, curves, runs, limits::names, limits::figure_runs));
}

void require_fit(const Run& run) {
  static_cast<void>(run.scheme.orbit(run.problem, run.precision));
  if (run.scheme.facts().memory.has_memory()) require_whole_steps(run.grid);
}

}  // namespace driftless::detail
