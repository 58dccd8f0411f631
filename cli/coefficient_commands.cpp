// polish and tune: the commands that change a method's numbers.
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/reports/detail/report_folder.hpp>
#include <driftless/studies/detail/plan/tuning_results.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "json.hpp"

namespace driftless::cli {

int polish_command(const Arguments& arguments) {
  const Method method = arguments.load(arguments.method);
  ProgressLine line;
  const detail::PolishResult result{
      detail::polish(method, arguments.digits, line.fraction_of("polish")), arguments.digits};
  line.clear();
  message(to_text(result));
  arguments.json ? print_json(to_json(result)) : print(result.polished.file);
  return result.polished.file.empty() ? check_failed : all_holds;
}

int tune_command(const Arguments& arguments) {
  constexpr const char* file_name = "tuned.toml";
  const detail::TuningProblem problem(arguments.load_quietly(arguments.method), arguments.free);
  if (arguments.out) detail::check_report_folder(*arguments.out, {file_name});
  ProgressLine line;
  const detail::TuneResult result{
      problem.names(), problem.order(), arguments.starts,
      detail::tune(problem, arguments.starts, arguments.seed, line.fraction_of("tune"))};
  line.clear();
  if (result.tuning.optima.empty()) {
    message(to_text(result));
    if (arguments.json) print_json(to_json(result));
    return check_failed;
  }
  if (arguments.out) {
    write_with_warning(detail::results_of(problem, result.tuning), *arguments.out,
                       {.files = {{file_name, result.tuning.optima.front().file}}});
    message("report: " + (std::filesystem::path(*arguments.out) / "index.html").string());
    message("tuned method: " + (std::filesystem::path(*arguments.out) / file_name).string());
  }
  show(arguments, result);
  return all_holds;
}

}  // namespace driftless::cli
