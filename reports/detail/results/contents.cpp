#include <driftless/reports/detail/printed_table.hpp>
#include <driftless/reports/detail/results/contents.hpp>
#include <driftless/reports/detail/results/json.hpp>

namespace driftless::detail {

std::string contents_json(const std::vector<SectionLayout>& sections) {
  Json json{{"written_by", "driftless"}, {"tables", Json::array()}, {"figures", Json::array()}};
  for (const SectionLayout& layout : sections) {
    for (const Table& table : layout.tables) {
      const Table shown = for_plain_text(table);
      Json entry{{"name", table.id},
                 {"title", table.title},
                 {"caption", table.printed ? table.printed->caption : ""}};
      entry["columns"] = shown.columns;
      entry["rows"] = shown.rows;
      json["tables"].push_back(entry);
    }
    for (const Plot& plot : layout.plots)
      json["figures"].push_back(
          {{"name", plot.id}, {"title", plot.title}, {"caption", plot.caption}});
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace driftless::detail
