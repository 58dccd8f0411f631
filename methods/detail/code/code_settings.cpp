#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/process.hpp>
#include <driftless/methods/detail/code/code_settings.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>

namespace driftless::detail {
namespace {

/// With a wider tolerance, no error of a method could be told from that of its solver.
constexpr double widest_tolerance = 1e-3;

/// Code may be in another process, and in a slow language.
constexpr double cost_of_code = 1500;

double coefficient_error_of(std::optional<int> digits) {
  return digits ? largest_move_factor * std::pow(10.0, 1 - *digits) : 0;
}

double roundoff_of(const Entry& arithmetic) {
  return arithmetic.choice({"double", "float"}) == 0 ? 0 : std::numeric_limits<float>::epsilon();
}

double checked_tolerance(double tolerance) {
  if (!(tolerance >= 0 && tolerance <= widest_tolerance))
    throw InputError(
        fmt::format("the tolerance must be from 0 to {}, not {}", widest_tolerance, tolerance));
  return tolerance;
}

}  // namespace

CodeSettings read_code_settings(MethodReader& reader) {
  CodeSettings settings{read_needs(reader).problems};
  if (const std::optional<Entry> tolerance = reader.setting("tolerance")) {
    const double value = read_constant(*tolerance).to_double();
    settings.tolerance = tolerance->locate([&] { return checked_tolerance(value); });
  }
  const std::optional<int> for_all = reader.rounding().digits_for_all();
  settings.coefficient_error = coefficient_error_of(for_all ? for_all : reader.trusted_digits());
  if (const std::optional<Entry> backward = reader.setting("backward"))
    settings.steps_backward = backward->boolean();
  if (const std::optional<Entry> arithmetic = reader.setting("arithmetic"))
    settings.inner_roundoff = roundoff_of(*arithmetic);
  return settings;
}

CodeSettings code_settings_of(const std::string& name, const CodeOptions& options) {
  std::vector<Entry> needs;
  needs.reserve(options.needs.size());
  for (const std::string& need : options.needs) needs.push_back(Entry::given(name, "needs", need));
  if (options.digits)
    static_cast<void>(Entry::given(name, "digits", std::to_string(*options.digits))
                          .integer(1, limits::trusted_digits));
  return {parse_needs(needs).problems, checked_tolerance(options.tolerance),
          coefficient_error_of(options.digits), options.backward,
          roundoff_of(Entry::given(name, "arithmetic", options.arithmetic))};
}

ProgramAddress read_address(MethodReader& reader, double timeout) {
  ProgramAddress address{
      {}, std::filesystem::absolute(reader.surroundings().folder / "."), std::nullopt, timeout};
  if (const std::optional<Entry> seconds = reader.setting("timeout")) {
    address.timeout = read_constant(*seconds).to_double();
    if (address.timeout <= 0) seconds->fail("expected a positive number of seconds");
  }
  const Entry* given = one_of(reader, {"command", "descriptors"});
  const Entry& entry = given != nullptr ? *given : reader.required_key("command");
  if (!reader.surroundings().documents->may_run_programs)
    entry.fail(
        "this file starts a program, which could do anything that you can. If you trust it, give "
        "--run-programs");
  if (entry.key == "descriptors") {
    constexpr long highest = 1 << 20;
    const std::vector<Entry>& two = entry.array(2, "from the program, and to it");
    address.descriptors = {static_cast<int>(two[0].integer(3, highest)),
                           static_cast<int>(two[1].integer(3, highest))};
    if (const Entry* own = reader.key("evaluates_fields"))
      address.evaluates_fields = own->boolean();
    return address;
  }
  for (const Entry& word : entry.list()) address.command.push_back(word.text());
  if (address.command.empty()) entry.fail("name the program");
  const std::string& name = address.command.front();
  if (is_executable(name, address.folder)) return address;
  if (name.find(' ') != std::string::npos)
    entry.fail(R"(no shell reads this, so list its words, as in ["python3", "stepper.py"])");
  if (is_executable("./" + name, address.folder))
    entry.fail(fmt::format(
        "'{0}' is not on the PATH; write ./{0} for the one in this file's folder", name));
  entry.fail(fmt::format(
      "'{}' is not found, or may not be executed; a path starts from this file's folder", name));
}

std::vector<std::string> code_keys() {
  return {"command",   "descriptors", "evaluates_fields", "timeout",
          "tolerance", "backward",    "arithmetic"};
}

FamilyFacts facts_of_code(const CodeSettings& settings) {
  return {.sees_invariants = false,
          .trees_tell_all = false,
          .stages = 0,
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .problem_class = settings.needs,
          .step = {.solver_tolerance = settings.tolerance,
                   .inner_roundoff = settings.inner_roundoff,
                   .coefficient_error = settings.coefficient_error,
                   .rounds_the_state = true,
                   .only_precision = Precision{},
                   .cost = cost_of_code,
                   .needs_wall_time = true,
                   .is_reproducible = false,
                   .may_branch = true}};
}

std::recursive_mutex& turn_of_code() {
  static std::recursive_mutex only_one;
  return only_one;
}

}  // namespace driftless::detail
