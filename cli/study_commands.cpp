#include <filesystem>

#include <fmt/format.h>

#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/reports/detail/report_folder.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "shards.hpp"

namespace driftless::cli {
namespace {

Study study_of(const Arguments& arguments) {
  const std::optional<Precision> precision = arguments.chosen_precision();
  if (arguments.command == "study")
    return load_study(arguments.topic, precision, arguments.run_programs);
  if (arguments.width) {
    if (arguments.topic != "eidnes-learned") throw InputError("--width is for eidnes-learned");
    return learned_study(*arguments.width);
  }
  if (arguments.command == "reproduce") return paper_study(arguments.topic, precision);
  std::vector<Scheme> schemes;
  for (const std::string& name :
       arguments.methods.empty() ? detail::catalogue_instances() : arguments.methods)
    schemes.emplace_back(arguments.load_quietly(name));
  if (arguments.command == "verify")
    return verify_study(
        schemes,
        {arguments.quick, precision,
         arguments.problem.empty() ? std::nullopt : std::optional(arguments.load_problem())});
  CompareOptions options{arguments.quick, precision};
  options.equal_work = arguments.equal_work;
  if (arguments.h) options.h = Arguments::constant("--h", arguments.h);
  if (arguments.tolerance)
    options.tolerance = Arguments::constant("--tolerance", arguments.tolerance);
  if (arguments.t_end) options.t_end = Arguments::constant("--t-end", arguments.t_end);
  return compare_study(schemes, arguments.load_problem(), options);
}

Results run_study(const Arguments& arguments, RunOptions options,
                  const std::filesystem::path& out) {
  // These marks come first, since even a run that is refused or killed outdates what is there.
  detail::mark_stale(out, arguments.shard.empty() ? "a later run did not finish"
                                                  : "a later run of that shard did not finish");
  if (arguments.shard != "auto") {
    for (const std::filesystem::path& folder : shard_folders(out))
      detail::mark_stale(folder, "a later run has gone to " + out.string());
  }
  const Study study = study_of(arguments);
  for (const std::string& warning : study.warnings()) message("warning: " + warning);
  options.saved_jobs = out / "jobs";
  options.resume = !arguments.fresh;
  ProgressLine line;
  options.progress = [&](std::size_t done, std::size_t total, const std::string& label) {
    line.show(fmt::format("{}/{} jobs done; {}", done, total, label));
  };
  return study.run(options);
}

bool is_baseline(const std::filesystem::path& file, const std::filesystem::path& baseline) {
  std::error_code ignored;
  return std::filesystem::equivalent(file, baseline, ignored) ||
         std::filesystem::equivalent(file, baseline / "results.json", ignored);
}

}  // namespace

void write_with_warning(const Results& results, const std::filesystem::path& out,
                        const detail::ReportOptions& options) {
  const std::string warning = detail::write_report(results, out, options);
  if (!warning.empty()) message("warning: " + warning);
}

int study_command(const Arguments& arguments) {
  RunOptions options{.threads = arguments.jobs, .time_limit = arguments.time_limit};
  if (!arguments.shard.empty()) read_shard(arguments.shard, options);
  if (options.shard_count > 1 && !arguments.baseline.empty())
    throw InputError("--baseline compares whole studies: give it to `merge`");
  std::filesystem::path out = arguments.out.value_or("report");
  // All ranks get the same command line.
  if (arguments.shard == "auto") out /= fmt::format("shard-{}", options.shard);
  detail::check_report_folder(out);
  // It is read first, since it may be the very file that this run replaces.
  std::optional<Results> baseline;
  if (!arguments.baseline.empty()) baseline = load_results(arguments.baseline);

  Results results = arguments.command == "merge" ? merge_folders(arguments.folders)
                                                 : run_study(arguments, options, out);
  if (baseline) compare_with_baseline(results, *baseline, arguments.baseline_factor);
  detail::ReportOptions report;
  const bool keeps_baseline =
      baseline && !results.passed() && is_baseline(out / "results.json", arguments.baseline);
  if (keeps_baseline) report.results_name = "results-failed.json";
  const auto show = [&] { print(arguments.json ? to_json(results) : summary_text(results)); };
  // The report comes first, since whoever reads our output may stop after one line.
  try {
    write_with_warning(results, out, report);
  } catch (const InputError&) {
    show();
    throw;
  }
  if (keeps_baseline) detail::mark_stale(out, "that is the baseline which a later run has failed");
  show();
  message("report: " + (out / "index.html").string());
  if (keeps_baseline)
    message(fmt::format("the baseline is kept, and the results are in {}",
                        (out / report.results_name).string()));
  if (arguments.command == "reproduce" && arguments.topic.empty())
    message(
        "eidnes-learned trains networks and is left out; run it with `driftless reproduce "
        "eidnes-learned`");
  if (options.shard_count > 1 && is_one_of_several_ranks()) {
    message("this rank's shard is written; `driftless merge` gives the verdict");
    return all_holds;
  }
  return results.passed() ? all_holds : check_failed;
}

}  // namespace driftless::cli
