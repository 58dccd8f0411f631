#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/expression.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/verdict/reason_words.hpp>

namespace driftless::detail {
namespace {

std::string unmet_words(const Finding& finding) {
  const Check check = check_of("", finding);
  std::string text =
      fmt::format("{}: claimed {}, obtained {}", check.property, check.expected, check.obtained);
  if (!check.suspects.empty()) text += "\n    " + check.causes.front();
  if (const auto* hint = find_reason<reason::NearMiss>(finding.reasons))
    text += "\n    " + remark_on(*hint).text;
  return text;
}

Json optimum_json(const std::vector<std::string>& names, const Optimum& optimum) {
  Json json{{"parameters", Json::object()},
            {"error_norm", static_cast<double>(optimum.error_norm)},
            {"order", optimum.order},
            {"starts", optimum.hits}};
  for (std::size_t k = 0; k < names.size(); ++k) json["parameters"][names[k]] = optimum.values[k];
  return json;
}

}  // namespace

std::string to_text(const PolishResult& result) {
  const Polished& polished = result.polished;
  if (polished.file.empty())
    return "there is no such method nearby: " +
           (polished.unmet ? unmet_words(*polished.unmet)
                           : fmt::format("the fit does not reach {} digits", result.digits));
  if (polished.right_digits)
    return fmt::format(
        "no number has changed by more than a relative {}, so {} digits of each were right",
        scientific(polished.largest_change, 1), *polished.right_digits);
  return polished.is_exact ? "the numbers are exact, and meet the claims as they stand"
                           : "the numbers meet the claims as they stand";
}

Json to_json(const PolishResult& result) {
  const Polished& polished = result.polished;
  return {{"file", polished.file.empty() ? Json() : Json(polished.file)},
          {"digits", result.digits},
          {"right_digits", or_null(polished.right_digits)},
          {"note", to_text(result)}};
}

Table optima_table(const std::vector<std::string>& names, const Tuning& tuning, int digits) {
  Table table{"optima", "Local optima", {"error norm", "starts"}, {}};
  table.columns.insert(table.columns.end(), names.begin(), names.end());
  for (const Optimum& optimum : tuning.optima) {
    std::vector<std::string>& row = table.rows.emplace_back();
    row = {scientific(optimum.error_norm, 6), std::to_string(optimum.hits)};
    for (const std::string& value : optimum.values)
      row.push_back(exact(value).approximate(256).text(digits));
  }
  return table;
}

std::string to_text(const TuneResult& result) {
  const Tuning& tuning = result.tuning;
  if (tuning.optima.empty())
    return tuning.unmet ? "the optimum does not meet the claims: " + unmet_words(*tuning.unmet)
                        : "no parameters were found that meet the claims; try another guess, or "
                          "--starts 100";
  const Optimum& best = tuning.optima.front();
  std::string text;
  for (std::size_t k = 0; k < best.values.size(); ++k)
    text += fmt::format("{} = {}\n", result.names[k], best.values[k]);
  text += best.order > result.order ? fmt::format(
                                          "the leading error vanishes there, and the order is {}, "
                                          "with an error norm of {:.15g}\n",
                                          best.order, static_cast<double>(best.error_norm))
                                    : fmt::format("order {}, norm of the leading error {:.15g}\n",
                                                  best.order, static_cast<double>(best.error_norm));
  if (result.starts == 1)
    return text + "This is a local optimum; --starts N searches from more starts.\n";
  return text +
         fmt::format("\nThe best optima from {} starts. Each is a local one.\n", result.starts) +
         text_table(optima_table(result.names, tuning, 10));
}

Json to_json(const TuneResult& result) {
  const std::vector<Optimum>& optima = result.tuning.optima;
  if (optima.empty())
    return {{"parameters", Json()},
            {"error_norm", Json()},
            {"optima", Json::array()},
            {"note", to_text(result)}};
  Json json = optimum_json(result.names, optima.front());
  json["local"] = true;
  for (const Optimum& optimum : optima)
    json["optima"].push_back(optimum_json(result.names, optimum));
  return json;
}

}  // namespace driftless::detail
