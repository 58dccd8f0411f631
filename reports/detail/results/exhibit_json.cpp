#include <algorithm>
#include <cmath>

#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/reports/detail/results/exhibit_json.hpp>

namespace driftless::detail {
namespace {

const std::vector<std::string> styles{"line",     "line-with-points", "points", "guide",
                                      "left-out", "contour",          "region"};

/// The keys that are left out where they are empty, for writing and reading alike.
template <class P, class Visit>
void visit_choices(P& plot, Visit visit) {
  visit("name", plot.name);
  visit("remarks", plot.remarks);
  visit("width", plot.appearance.width);
  visit("height", plot.appearance.height);
  visit("font_size", plot.appearance.font_size);
  visit("font", plot.appearance.font);
  visit("x_range", plot.appearance.x_range);
  visit("y_range", plot.appearance.y_range);
  visit("equal_axes", plot.appearance.equal_axes);
}

PrintedTable read_printed(const Json& json, const Table& table) {
  PrintedTable printed{json.at("name"), json.at("caption")};
  json.at("remarks").get_to(printed.remarks);
  json.at("groups").get_to(printed.groups);
  json.at("rows").get_to(printed.rows);
  json.at("notes").get_to(printed.notes);
  const auto is_whole = [&](const std::vector<std::string>& row) {
    return row.size() == table.columns.size();
  };
  if (table.columns.empty() || !is_whole(printed.groups) ||
      !std::ranges::all_of(printed.rows, is_whole) || !std::ranges::all_of(table.rows, is_whole) ||
      printed.rows.size() != table.rows.size() || printed.notes.size() != table.rows.size())
    throw InputError("the rows of a table do not fit its columns");
  return printed;
}

}  // namespace

Json plot_json(const Plot& plot) {
  Json curves = Json::array();
  for (Curve curve : plot.curves) {
    std::erase_if(curve.points, [](const auto& p) { return !std::isfinite(p.first + p.second); });
    curves.push_back({{"label", curve.label},
                      {"style", styles[static_cast<std::size_t>(curve.style)]},
                      {"points", curve.points}});
    if (!curve.method.empty()) curves.back()["method"] = curve.method;
    if (!curve.panel.empty()) curves.back()["panel"] = curve.panel;
  }
  Json json{{"id", plot.id},           {"title", plot.title},     {"caption", plot.caption},
            {"x_label", plot.x_label}, {"y_label", plot.y_label}, {"log_x", plot.log_x},
            {"log_y", plot.log_y},     {"curves", curves}};
  if (const std::optional<Window>& w = plot.window)
    json["window"] = {{"left", w->left},
                      {"right", w->right},
                      {"bottom", w->bottom},
                      {"top", w->top},
                      {"isometric", w->is_isometric}};
  visit_choices(plot, OptionalKeyWriter{json});
  return json;
}

Plot read_plot(const Json& json) {
  Plot plot{json.at("id"),      json.at("title"), json.at("caption"), json.at("x_label"),
            json.at("y_label"), json.at("log_x"), json.at("log_y"),   {}};
  if (json.contains("window")) {
    const Json& w = json.at("window");
    plot.window = {w.at("left"), w.at("right"), w.at("bottom"), w.at("top"), w.at("isometric")};
  }
  visit_choices(plot, OptionalKeyReader{json});
  for (const Json& curve : json.at("curves")) {
    const std::size_t style = choose("style", curve.at("style").get<std::string>(), styles);
    plot.curves.push_back({curve.at("label"),
                           static_cast<Curve::Style>(style),
                           {},
                           curve.value("method", ""),
                           curve.value("panel", "")});
    curve.at("points").get_to(plot.curves.back().points);
  }
  return plot;
}

void write_tables(const std::vector<Table>& tables, const char* key, Json& json) {
  for (const Table& table : tables) {
    Json entry{{"id", table.id}, {"title", table.title}};
    entry["columns"] = table.columns;
    entry["rows"] = table.rows;
    if (const std::optional<PrintedTable>& printed = table.printed) {
      Json& own = entry["printed"] = {{"name", printed->name}, {"caption", printed->caption}};
      own["remarks"] = printed->remarks;
      own["groups"] = printed->groups;
      own["rows"] = printed->rows;
      own["notes"] = printed->notes;
    }
    json[key].push_back(entry);
  }
}

std::vector<Table> read_tables(const char* key, const Json& json) {
  std::vector<Table> tables;
  for (const Json& entry : json.value(key, Json::array())) {
    Table& table = tables.emplace_back(Table{entry.at("id"), entry.at("title"), {}, {}});
    entry.at("columns").get_to(table.columns);
    entry.at("rows").get_to(table.rows);
    if (std::ranges::any_of(table.rows, &std::vector<std::string>::empty))
      throw InputError("a table has an empty row");
    if (entry.contains("printed")) table.printed = read_printed(entry.at("printed"), table);
  }
  return tables;
}

}  // namespace driftless::detail
