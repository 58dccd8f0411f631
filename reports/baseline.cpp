#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/numerics/detail/linear/line_fit.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/results/results_json.hpp>
#include <driftless/reports/results.hpp>

namespace driftless {
namespace {

constexpr std::string_view baseline_label = "baseline";

/// A plain "no" on both sides would not tell what has changed.
std::string answer(const Check& check, const Check* other) {
  const auto says_no = [](const Check& each) {
    return each.verdict && each.verdict->scale == Verdict::Scale::yes_or_no &&
           each.verdict->found.holds() == false;
  };
  const bool is_ambiguous = other != nullptr && check.level && check.level != other->level &&
                            says_no(check) && says_no(*other);
  return is_ambiguous ? fmt::format("only to order {}", check.level.value_or(0)) : check.obtained;
}

/// A change of the controller moves the points of a work-precision diagram along their line, and
/// the line by about a tenth. A solver that needs this many times the calls has become worse.
constexpr double work_factor = 1.3;

/// The errors at round-off no longer fall with the work, and are left out.
std::vector<std::pair<long double, long double>> log_calls_by_log_error(const Check& check) {
  constexpr double round_off = 1e-13;
  std::vector<std::pair<long double, long double>> points;
  for (const auto& [calls, error] : check.work) {
    if (error > round_off && calls > 0) points.emplace_back(std::log(error), std::log(calls));
  }
  return points;
}

/// The calls that are now needed over those that were, at the middle of the errors that both reach.
std::optional<double> growth_of_work(const Check& before, const Check& now) {
  const std::array points{log_calls_by_log_error(before), log_calls_by_log_error(now)};
  if (points[0].size() < 2 || points[1].size() < 2) return std::nullopt;
  const long double middle =
      (std::max(std::ranges::min(points[0]).first, std::ranges::min(points[1]).first) +
       std::min(std::ranges::max(points[0]).first, std::ranges::max(points[1]).first)) /
      2;
  const auto log_calls = [&](const auto& each) {
    const auto line = detail::fit_line(each);
    return line.intercept + line.slope * middle;
  };
  return static_cast<double>(std::exp(log_calls(points[1]) - log_calls(points[0])));
}

std::optional<std::string> regression(const Check& before, const Check* now, double factor) {
  if (now == nullptr)
    return fmt::format("the check has vanished: it was {}, and is now missing", before.obtained);
  const std::string change =
      fmt::format(": it was {}, and is now {}", answer(before, now), answer(*now, &before));
  if (before.level && now->level.value_or(-1) < *before.level) {
    return (*before.level == Check::unbounded ? "the property is lost" : "the order is lost") +
           change;
  }
  if (before.status == Status::pass && now->status == Status::not_applicable && !before.level) {
    return "the check no longer applies" + change;
  }
  if (before.level == now->level && before.error_constant && now->error_constant &&
      *now->error_constant > factor * *before.error_constant) {
    return fmt::format(
        "the error constant has grown from {:.3g} to {:.3g}, by more than the factor {:g}",
        *before.error_constant, *now->error_constant, factor);
  }
  if (const std::optional<double> growth = growth_of_work(before, *now); growth > work_factor)
    return fmt::format("the solver needs {:.2g} times the calls for the same error",
                       growth.value_or(0));
  return std::nullopt;
}

}  // namespace

void compare_with_baseline(Results& results, const Results& baseline, double factor) {
  if (results.shard_count > 1 || baseline.shard_count > 1) {
    throw InputError("a baseline compares whole studies: merge the shards, with --baseline there");
  }
  std::erase_if(results.jobs,
                [&](const FinishedJob& job) { return job.index >= results.job_count; });
  if (!(factor >= 1))
    throw InputError("the factor by which an error constant may grow must be 1 or more");
  // Two names that are not UTF-8 may be saved as the same, and are then matched in turn.
  std::multimap<std::string, Check> current;
  for (const Check& check : results.checks()) current.emplace(detail::as_saved(check.name), check);
  FinishedJob job{results.job_count, results.sections.size(), std::string(baseline_label), {}};
  std::size_t compared = 0;
  for (const FinishedJob& earlier : baseline.jobs) {
    if (earlier.index >= baseline.job_count) continue;
    for (const Check& before : earlier.findings.checks) {
      if (before.timing) continue;
      ++compared;
      const std::string name = detail::as_saved(before.name);
      const auto found = current.contains(name) ? current.extract(current.lower_bound(name))
                                                : decltype(current)::node_type{};
      const Check* now = found.empty() ? nullptr : &found.mapped();
      const auto cause = regression(before, now, factor);
      if (!cause) continue;
      Check& check = job.findings.checks.emplace_back();
      check.subject = baseline_label;
      check.property = before.name;
      check.expected = answer(before, now);
      check.obtained = now == nullptr ? "missing" : answer(*now, &before);
      check.status = Status::fail;
      check.note = *cause;
    }
  }
  const std::size_t regressions = job.findings.checks.size();
  Check& summary = job.findings.checks.emplace_back();
  summary.subject = baseline_label;
  summary.property = "regressions";
  summary.expected = "0";
  summary.obtained = fmt::format("{} in {} checks", regressions, compared);
  summary.status = regressions == 0 ? Status::pass : Status::fail;
  if (compared == 0) {
    summary.status = Status::inconclusive;
    summary.note = "the baseline holds no checks, so it could not have failed";
  }
  for (Check& check : job.findings.checks) check.name = check.subject + ": " + check.property;
  results.sections.push_back({"Against the baseline",
                              fmt::format("An error constant may grow by the factor {:g}.", factor),
                              ""});
  results.jobs.push_back(std::move(job));
}

}  // namespace driftless
