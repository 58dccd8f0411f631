#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/reports/detail/results/json.hpp>

namespace driftless::detail {
namespace {

const std::vector<std::string> scale_names{"order", "holding", "yes-or-no", "inequality"};
const std::vector<std::string> source_names{
    "none",     "trees",         "criterion",        "series-from-steps",
    "slope",    "fit",           "vanishing-defect", "secular-drift",
    "long-run", "runs-on-trees", "trials",           "recurrence",
    "search"};

Json bound_json(int bound) {
  if (bound == Level::infinite) return "every";
  return bound == Level::not_every().highest() ? Json("finite") : Json(bound);
}

int read_bound(const Json& json) {
  if (!json.is_string()) return std::clamp(json.get<int>(), 0, Level::infinite);
  return choose("bound", json.get<std::string>(), {"every", "finite"}) == 0
             ? Level::infinite
             : Level::not_every().highest();
}

Json level_json(Level level) {
  return {{"lowest", bound_json(level.lowest())}, {"highest", bound_json(level.highest())}};
}

Level read_level(const Json& json) {
  return Level::between(read_bound(json.at("lowest")), read_bound(json.at("highest")));
}

Json route_json(const Verdict::Route& route) {
  Json json{{"level", level_json(route.level)},
            {"source", source_names.at(static_cast<std::size_t>(route.source))}};
  json["scope"] = route.scope;
  return json;
}

Verdict::Route read_route(const Json& json) {
  return {read_level(json.at("level")),
          static_cast<Verdict::Source>(
              choose("source", json.at("source").get<std::string>(), source_names)),
          json.at("scope").get<std::vector<std::string>>()};
}

}  // namespace

Json to_json(const Verdict& verdict) {
  Json json{{"scale", scale_names.at(static_cast<std::size_t>(verdict.scale))},
            {"found", level_json(verdict.found)},
            {"holds", or_null(verdict.found.holds())}};
  if (verdict.claimed) json["claimed"] = level_json(*verdict.claimed);
  if (verdict.exact) json["exact"] = route_json(*verdict.exact);
  if (verdict.measured) json["measured"] = route_json(*verdict.measured);
  Json& reasons = json["reasons"] = Json::array();
  for (const auto& [code, text] : verdict.reasons)
    reasons.push_back({{"code", code}, {"text", text}});
  return json;
}

Verdict read_verdict(const Json& json) {
  Verdict verdict{static_cast<Verdict::Scale>(
      choose("scale", json.at("scale").get<std::string>(), scale_names))};
  verdict.found = read_level(json.at("found"));
  if (json.contains("claimed")) verdict.claimed = read_level(json.at("claimed"));
  if (json.contains("exact")) verdict.exact = read_route(json.at("exact"));
  if (json.contains("measured")) verdict.measured = read_route(json.at("measured"));
  for (const Json& remark : json.at("reasons"))
    verdict.reasons.push_back({remark.at("code"), remark.at("text")});
  return verdict;
}

}  // namespace driftless::detail
