#include <driftless/methods/detail/memory/memory_facts.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

void read_memory_keys(MethodReader& reader, MemoryFacts& facts) {
  if (const std::optional<Entry> starter = reader.setting("starter")) {
    if (facts.states == 1)
      starter->fail("a step of this method uses no earlier state, so it needs no starter");
    reader.method.starter = facts.starter =
        reader.one_step_method(*starter, "a starter must be a one-step method");
  }
  if (facts.has_conserved_on) reader.method.claims.further["conserved"] = 1;
  const Entry* problems = facts.has_conserved_on ? reader.key("conserved_on") : nullptr;
  if (problems == nullptr) return;
  for (const Entry& name : problems->list()) {
    const Problem& problem = facts.conserved_on.emplace_back(name.locate(
        [&] { return load_problem(name.text(), reader.surroundings().of_problems()); }));
    if (!facts.has_conserved(problem))
      name.fail("the formula `conserved` has no value on this problem");
    reader.method.source += problem.data().source;
  }
}

std::pair<std::string, std::size_t> split_earlier_name(const std::string& name) {
  const std::size_t bracket = name.find("[-");
  if (bracket == std::string::npos) return {name, 0};
  return {name.substr(0, bracket), std::stoul(name.substr(bracket + 2))};
}

}  // namespace driftless::detail
