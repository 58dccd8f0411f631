#include "support.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include <driftless/studies/study.hpp>

namespace driftless::test {

namespace fs = std::filesystem;

std::vector<BigFloat> values(const std::vector<std::string>& formulas) {
  std::vector<BigFloat> result;
  result.reserve(formulas.size());
  for (const std::string& formula : formulas) result.push_back(exact(formula).approximate(1200));
  return result;
}

std::vector<BigFloat> state_after(const Scheme& scheme, const Problem& problem,
                                  const std::string& h, long steps, Precision precision) {
  const auto orbit = scheme.orbit(problem, precision);
  const StepResult result = integrate(*orbit, problem, TimeGrid::of_steps(exact(h), steps));
  if (!result) throw NumericalError(orbit->describe(result));
  return orbit->state();
}

std::map<std::string, Check> rows_of(const Scheme& scheme) {
  std::map<std::string, Check> rows;
  for (const Check& check : verify_study({scheme}, {.quick = true}).run().checks())
    rows.emplace(check.property, check);
  return rows;
}

Problem scalar_problem(const std::string& field, const std::string& start) {
  return parse_problem(
      fmt::format("variables = ['y']\nstart = ['{}']\nfield = ['{}']", start, field));
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "it was accepted";
}

fs::path source_path(const std::string& relative) {
  return fs::path(DRIFTLESS_SOURCE_DIR) / relative;
}

std::string python_command() {
  const std::string python = DRIFTLESS_PYTHON;
  if (python.ends_with("NOTFOUND")) return "";
  return "PYTHONPATH='" + source_path("python").string() + "' '" + python + "' -B";
}

std::string read_text(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::vector<GoldenState> golden_states() {
  std::vector<GoldenState> states;
  for (const auto& entry :
       nlohmann::json::parse(read_text(source_path("tests/golden/states.json")))) {
    states.push_back({entry["method"], entry["problem"], entry["h"], entry["steps"], entry["order"],
                      entry["state"]});
  }
  return states;
}

Workspace::Workspace() {
  std::string name = (fs::temp_directory_path() / "driftless-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
}

Workspace::~Workspace() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

Workspace::Outcome Workspace::shell(const std::string& command) const {
  const std::string line =
      fmt::format("cd '{}' && PATH='{}':$PATH && ({}\n) >.out 2>.err", folder_.string(),
                  fs::path(DRIFTLESS_PROGRAM).parent_path().string(), command);
  const int status =
      std::system(line.c_str());  // NOLINT(bugprone-command-processor): as a user would
  return {WEXITSTATUS(status), read(".out"), read(".err")};
}

void Workspace::write(const std::string& name, const std::string& content) const {
  fs::create_directories(path(name).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
}

}  // namespace driftless::test
