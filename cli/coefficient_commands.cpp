// polish and tune: the commands that change a method's numbers.

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/report_folder.hpp>
#include <driftless/studies/detail/plan/tuning_results.hpp>
#include <driftless/studies/study.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

std::optional<std::string> objection_of_verify(const Method& method) {
  for (const Check& check : verify_study({method}, {.quick = true}).run().checks()) {
    if (check.expected.empty() || !detail::is_unsettled(check)) continue;
    std::string reason =
        fmt::format("{}: claimed {}, obtained {}", check.property, check.expected, check.obtained);
    const std::size_t hint = check.note.find("a near miss");
    if (!check.suspects.empty()) reason += "\n    " + check.causes.front();
    if (hint != std::string::npos) reason += "\n    " + check.note.substr(hint);
    return reason;
  }
  return std::nullopt;
}

Json optimum_json(const std::vector<std::string>& names, const detail::Optimum& optimum) {
  Json json{{"parameters", Json::object()},
            {"error_norm", static_cast<double>(optimum.error_norm)},
            {"order", optimum.order},
            {"starts", optimum.hits}};
  for (std::size_t k = 0; k < names.size(); ++k) json["parameters"][names[k]] = optimum.values[k];
  return json;
}

std::string tuning_text(const detail::TuningProblem& problem, const detail::Tuning& tuning,
                        std::size_t starts) {
  const detail::Optimum& best = tuning.optima.front();
  std::string text;
  for (std::size_t k = 0; k < best.values.size(); ++k)
    text += fmt::format("{} = {}\n", problem.names()[k], best.values[k]);
  text += best.order > problem.order()
              ? fmt::format("the leading error vanishes there, and the order is {}\n", best.order)
              : fmt::format("order {}, norm of the leading error {:.15g}\n", best.order,
                            static_cast<double>(best.error_norm));
  if (starts == 1) return text + "This is a local optimum; --starts N searches from more starts.\n";
  return text + fmt::format("\nThe best optima from {} starts. Each is a local one.\n", starts) +
         detail::text_table(detail::optima_table(problem, tuning, 10));
}

}  // namespace

int polish_command(const Arguments& arguments) {
  const Method method = arguments.load(arguments.method);
  ProgressLine line;
  const detail::Polished polished =
      detail::polish(method, arguments.digits, objection_of_verify, line.fraction_of("polish"));
  line.clear();
  message(polished.note);
  if (arguments.json) {
    print_json({{"file", polished.file.empty() ? Json() : Json(polished.file)},
                {"digits", arguments.digits},
                {"right_digits", or_null(polished.right_digits)},
                {"note", polished.note}});
  } else {
    print(polished.file);
  }
  return polished.file.empty() ? check_failed : all_holds;
}

int tune_command(const Arguments& arguments) {
  constexpr const char* file_name = "tuned.toml";
  const detail::TuningProblem problem(arguments.load_quietly(arguments.method), arguments.free);
  if (arguments.out) detail::check_report_folder(*arguments.out, {file_name});
  ProgressLine line;
  const detail::Tuning tuning = detail::tune(problem, arguments.starts, arguments.seed,
                                             objection_of_verify, line.fraction_of("tune"));
  line.clear();
  if (tuning.optima.empty()) {
    const std::string note =
        tuning.objection.empty()
            ? "no parameters were found that meet the claims; try another guess, or --starts 100"
            : "the optimum does not meet the claims: " + tuning.objection;
    message(note);
    if (arguments.json)
      print_json({{"parameters", Json()},
                  {"error_norm", Json()},
                  {"optima", Json::array()},
                  {"note", note}});
    return check_failed;
  }
  if (arguments.out) {
    write_with_warning(detail::results_of(problem, tuning), *arguments.out,
                       {.files = {{file_name, tuning.optima.front().file}}});
    message("report: " + (std::filesystem::path(*arguments.out) / "index.html").string());
    message("tuned method: " + (std::filesystem::path(*arguments.out) / file_name).string());
  }
  Json json = optimum_json(problem.names(), tuning.optima.front());
  json["local"] = true;
  for (const detail::Optimum& optimum : tuning.optima)
    json["optima"].push_back(optimum_json(problem.names(), optimum));
  arguments.json ? print_json(json) : print(tuning_text(problem, tuning, arguments.starts));
  return all_holds;
}

}  // namespace driftless::cli
