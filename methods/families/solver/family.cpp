#include <algorithm>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/code/guarded_call.hpp>
#include <driftless/methods/detail/code/whole_solver.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/solver/family.hpp>

namespace driftless {
namespace detail {
namespace {

SolveOptions read_takes(const std::vector<Entry>& words, const Entry& place) {
  std::vector<std::string> names;
  names.reserve(solve_options.size());
  for (const auto& [name, option] : solve_options) names.emplace_back(name);
  SolveOptions taken;
  for (const Entry& word : words) taken.*solve_options.at(word.choice(names)).second = 1;
  if (taken.step && (taken.rtol || taken.atol || taken.first_step || taken.max_step))
    place.fail("a solver that takes a fixed `step` takes nothing else");
  if (!taken.step && !taken.rtol && !taken.atol)
    place.fail("a solver must take `rtol` or `atol`, or else a fixed `step`");
  return taken;
}

Solver solver_of(SolveFunction solve, const SolveOptions& taken, const CodeSettings& settings) {
  if (settings.needs != ProblemClass{})
    throw InputError("a whole solver is tried on general problems, and so can have no `needs`");
  return {std::make_shared<const WholeSolver>(std::move(solve), taken, settings)};
}

void read_solver(MethodReader& reader) {
  const Entry* takes = reader.key("takes");
  const SolveOptions taken =
      takes != nullptr ? read_takes(listed_values(*takes), *takes) : SolveOptions{1, 1};
  const CodeSettings settings = read_code_settings(reader);
  const SolveFunction solve = solves_of_program(read_address(reader, CodeOptions{}.timeout));
  const Entry* needs = reader.key("needs");
  reader.set((needs != nullptr ? *needs : reader.document()).locate([&] {
    return solver_of(solve, taken, settings);
  }));
}

}  // namespace

FamilyEntries Solver::entries() {
  std::vector<std::string> keys = code_keys();
  keys.emplace_back("takes");
  return {"solver", read_solver, {}, keys};
}

FamilyFacts Solver::facts() const {
  FamilyFacts facts = facts_of_code(code->settings);
  facts.solver = code;
  return facts;
}

std::unique_ptr<Theory> Solver::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace detail

Scheme solver_from(const std::string& name, SolveFunction solve, const Claims& claims,
                   const std::vector<std::string>& takes, const CodeOptions& options) {
  using namespace detail;
  std::vector<Entry> words;
  words.reserve(takes.size());
  for (const std::string& word : takes) words.push_back(Entry::given(name, "takes", word));
  if (!(options.timeout > 0)) throw InputError("the timeout must be a positive number of seconds");
  const auto in_turn = [solve = std::move(solve),
                        timeout = options.timeout](const auto&... arguments) {
    const std::scoped_lock lock(turn_of_code());
    std::vector<System::Vector> states;
    guarded_call([&] { states = solve(arguments...); }, timeout);
    return states;
  };
  auto data = std::make_shared<MethodData>();
  data->name = name;
  data->claims = claims;
  data->family =
      erased(solver_of(in_turn, read_takes(words, Entry::given(name, "takes", joined(takes))),
                       code_settings_of(name, options)));
  return Method(std::move(data));
}

}  // namespace driftless
