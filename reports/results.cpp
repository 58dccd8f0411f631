#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/wording.hpp>
#include <driftless/reports/results.hpp>

namespace driftless {

std::string to_string(Status status) {
  constexpr std::array names{"pass", "fail", "inconclusive", "not-applicable", "erratum"};
  return names.at(static_cast<std::size_t>(status));
}

std::vector<Check> Results::checks() const {
  std::vector<Check> all;
  for (const FinishedJob& job : jobs) {
    all.insert(all.end(), job.findings.checks.begin(), job.findings.checks.end());
  }
  return all;
}

bool Results::passed() const { return std::ranges::none_of(checks(), detail::is_unsettled); }

Results merge(const std::vector<Results>& shards) {
  if (shards.empty()) throw InputError("there is nothing to merge");
  const Results& first = shards.front();
  Results merged = first;
  merged.jobs.clear();
  merged.shard = merged.shard_count = 1;
  std::map<std::size_t, int> seen;
  for (const Results& shard : shards) {
    const std::string name = fmt::format("shard {}/{}", shard.shard, shard.shard_count);
    if (shard.study != first.study || shard.version != first.version ||
        shard.settings != first.settings || shard.shard_count != first.shard_count ||
        shard.sections.size() != first.sections.size()) {
      throw InputError(fmt::format(
          "{} does not match shard {}/{}: the study, its settings, the version or the number of "
          "shards differs",
          name, first.shard, first.shard_count));
    }
    if (++seen[shard.shard] > 1) throw InputError(name + " is given twice");
    merged.jobs.insert(merged.jobs.end(), shard.jobs.begin(), shard.jobs.end());
  }
  for (std::size_t k = 1; k <= first.shard_count; ++k) {
    if (!seen.contains(k))
      throw InputError(fmt::format("shard {}/{} is missing", k, first.shard_count));
  }
  std::ranges::stable_sort(merged.jobs, {}, &FinishedJob::index);
  for (std::size_t index = 0; index < merged.job_count; ++index) {
    if (index >= merged.jobs.size() || merged.jobs[index].index != index) {
      throw InputError(
          fmt::format("job {} of {} is missing or repeated", index + 1, merged.job_count));
    }
  }
  return merged;
}

}  // namespace driftless
