#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/results/exhibit_json.hpp>
#include <driftless/reports/detail/results/json.hpp>
#include <driftless/reports/detail/results/migration.hpp>
#include <driftless/reports/detail/results/results_json.hpp>
#include <driftless/reports/detail/wording.hpp>

namespace driftless {
namespace {

using detail::Json;
using detail::read_tables;
using detail::write_tables;

const std::vector<std::string> statuses{"pass", "fail", "inconclusive", "not-applicable",
                                        "erratum"};

/// The optional keys of a check, for writing and reading alike.
template <class C, class Visit>
void visit_details(C& check, Visit visit) {
  visit("subject", check.subject);
  visit("property", check.property);
  visit("exact", check.exact);
  visit("measured", check.measured);
  visit("note", check.note);
  visit("trees", check.trees);
  visit("level", check.level);
  visit("error_constant", check.error_constant);
  visit("digits_given", check.digits_given);
  visit("timing", check.timing);
  visit("rounding", check.rounding);
  visit("causes", check.causes);
  visit("known", check.known);
  visit("work", check.work);
}

Json check_json(const Check& check, std::size_t job) {
  Json json{{"name", check.name},
            {"expected", check.expected},
            {"obtained", check.obtained},
            {"status", to_string(check.status)},
            {"job", job}};
  visit_details(check, detail::OptionalKeyWriter{json});
  if (!check.causes.empty()) json["suspects"] = Json::array();
  for (const Suspect& suspect : check.suspects)
    json["suspects"].push_back({{"coefficient", suspect.coefficient},
                                {"found", suspect.found},
                                {"needed", suspect.needed},
                                {"place", suspect.place},
                                {"repair", suspect.repair}});
  if (!check.verdict || check.verdict->is_migrated) return json;
  Json& verdict = json["verdict"] = detail::to_json(*check.verdict);
  // These let another program show the table as the report does.
  if (check.verdict->exact) verdict["exact"]["text"] = detail::plain_value(check.exact);
  if (check.verdict->measured) verdict["measured"]["text"] = detail::plain_value(check.measured);
  return json;
}

Check read_check(const Json& json) {
  Check check;
  json.at("name").get_to(check.name);
  json.at("expected").get_to(check.expected);
  json.at("obtained").get_to(check.obtained);
  check.status =
      static_cast<Status>(detail::choose("status", json.at("status").get<std::string>(), statuses));
  visit_details(check, detail::OptionalKeyReader{json});
  for (const Json& suspect : json.value("suspects", Json::array()))
    check.suspects.push_back({suspect.at("coefficient"), suspect.at("found"), suspect.at("needed"),
                              suspect.at("place"), suspect.at("repair")});
  check.verdict = json.contains("verdict") ? detail::read_verdict(json.at("verdict"))
                                           : detail::verdict_from_words(check);
  return check;
}

Json job_json(const FinishedJob& job) {
  Json json{{"index", job.index}, {"section", job.section}, {"label", job.label}};
  for (const Plot& plot : job.findings.plots) json["plots"].push_back(detail::plot_json(plot));
  write_tables(job.findings.tables, "tables", json);
  return json;
}

FinishedJob read_job(const Json& json) {
  FinishedJob job{json.at("index"),
                  json.at("section"),
                  json.at("label"),
                  {{}, {}, read_tables("tables", json)}};
  for (const Json& plot : json.value("plots", Json::array()))
    job.findings.plots.push_back(detail::read_plot(plot));
  return job;
}

Results read_results(const Json& json) {
  if (json.at("format").get<int>() > Results::format) {
    throw InputError(
        fmt::format("it is from a later release; this one reads format {}", Results::format));
  }
  Results results;
  json.at("title").get_to(results.title);
  json.at("description").get_to(results.description);
  json.at("expected_label").get_to(results.expected_label);
  json.at("version").get_to(results.version);
  json.at("settings").get_to(results.settings);
  json.at("study").get_to(results.study);
  json.at("job_count").get_to(results.job_count);
  json.at("shard").get_to(results.shard);
  json.at("shard_count").get_to(results.shard_count);
  for (const Json& section : json.at("sections")) {
    results.sections.push_back({section.at("title"), section.at("text"), section.at("part"),
                                section.value("family", ""), read_tables("definition", section)});
  }
  std::map<std::size_t, std::size_t> places;
  for (const Json& entry : json.at("jobs")) {
    const FinishedJob& job = results.jobs.emplace_back(read_job(entry));
    if (job.section >= results.sections.size()) throw InputError("a job names no section");
    places[job.index] = results.jobs.size() - 1;
  }
  for (const Json& entry : json.at("checks")) {
    const auto place = places.find(entry.at("job"));
    if (place == places.end()) throw InputError("a check names no job");
    results.jobs[place->second].findings.checks.push_back(read_check(entry));
  }
  return results;
}

}  // namespace

std::string to_json(const Results& results) {
  Json json{{"format", Results::format},
            {"version", results.version},
            {"title", results.title},
            {"description", results.description},
            {"expected_label", results.expected_label},
            {"study", results.study},
            {"job_count", results.job_count},
            {"shard", results.shard},
            {"shard_count", results.shard_count}};
  json["settings"] = results.settings;
  std::vector<Json> checks;
  std::vector<Json> sections;
  std::vector<Json> jobs;
  sections.reserve(results.sections.size());
  for (const Section& section : results.sections) {
    sections.push_back({{"title", section.title}, {"text", section.text}, {"part", section.part}});
    if (!section.family.empty()) sections.back()["family"] = section.family;
    write_tables(section.definition, "definition", sections.back());
  }
  for (const FinishedJob& job : results.jobs) {
    for (const Check& check : job.findings.checks) checks.push_back(check_json(check, job.index));
    jobs.push_back(job_json(job));
  }
  // A line for each check and each job, so that two results can be compared line by line.
  const auto dump = [](const Json& value) {
    return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  std::string text = dump(json);
  text.pop_back();
  for (const auto& [key, items] :
       {std::pair{"checks", &checks}, {"sections", &sections}, {"jobs", &jobs}}) {
    text += fmt::format(",\n\"{}\":[", key);
    for (const Json& item : *items) text += (&item == items->data() ? "\n" : ",\n") + dump(item);
    text += "\n]";
  }
  return text + "}\n";
}

std::string detail::as_saved(const std::string& text) {
  return Json::parse(Json(text).dump(-1, ' ', false, Json::error_handler_t::replace));
}

Results detail::parse_results(std::string_view bytes, const std::string& file) {
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (std::cmp_greater(depth, limits::nesting)) throw InputError("it is nested too deeply");
    return true;
  };
  try {
    return read_results(Json::parse(decode_text(bytes), limit_depth));
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(
        fmt::format("{}: not a results file:{}", file, cause.substr(cause.find(']') + 1)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: cannot be read as results: {}", file, error.what()));
  }
}

Results load_results(const std::filesystem::path& path) {
  std::error_code ignored;
  const auto file = std::filesystem::is_directory(path, ignored) ? path / "results.json" : path;
  return detail::parse_results(detail::read_file(file, 16 * detail::limits::file_bytes),
                               file.string());
}

}  // namespace driftless
