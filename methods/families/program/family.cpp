#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/process.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/program/conversation.hpp>
#include <driftless/methods/families/program/family.hpp>
#include <driftless/methods/families/program/outside_code.hpp>

namespace driftless {
namespace detail {
namespace {

/// Languages that compile as they start need some of this for their first step.
constexpr double usual_timeout = 30;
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

Program program_of(StepFunction step, const CodeSettings& settings) {
  if (!(settings.tolerance >= 0 && settings.tolerance <= widest_tolerance))
    throw InputError(fmt::format("the tolerance must be from 0 to {}, not {}", widest_tolerance,
                                 settings.tolerance));
  return {std::make_shared<const OutsideCode>(std::move(step), settings)};
}

ProgramAddress read_address(MethodReader& reader) {
  ProgramAddress address{{},
                         std::filesystem::absolute(reader.surroundings().folder / "."),
                         std::nullopt,
                         usual_timeout};
  if (const std::optional<Entry> timeout = reader.setting("timeout")) {
    address.timeout = read_constant(*timeout).to_double();
    if (address.timeout <= 0) timeout->fail("expected a positive number of seconds");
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

void read_program(MethodReader& reader) {
  const ProblemClass needs = read_needs(reader).problems;
  const Entry tolerance =
      reader.setting("tolerance").value_or(Entry::given(reader.method.name, "tolerance", "0"));
  CodeSettings settings{
      needs, read_constant(tolerance).to_double(),
      coefficient_error_of(reader.rounding().digits_for_all() ? reader.rounding().digits_for_all()
                                                              : reader.trusted_digits())};
  if (const std::optional<Entry> backward = reader.setting("backward"))
    settings.steps_backward = backward->boolean();
  if (const std::optional<Entry> arithmetic = reader.setting("arithmetic"))
    settings.inner_roundoff = roundoff_of(*arithmetic);
  const StepFunction step = steps_of_program(read_address(reader));
  reader.set(tolerance.locate([&] { return program_of(step, settings); }));
}

}  // namespace

FamilyEntries Program::entries() {
  return {"program",
          read_program,
          {},
          {"command", "descriptors", "timeout", "tolerance", "backward", "arithmetic"}};
}

void Program::require_fit(const Problem& problem) const {
  require_class(problem, code->settings.needs);
}

FamilyFacts Program::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = false,
          .stages = 0,
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .problem_class = code->settings.needs,
          .step = {.solver_tolerance = code->settings.tolerance,
                   .inner_roundoff = code->settings.inner_roundoff,
                   .coefficient_error = code->settings.coefficient_error,
                   .rounds_the_state = true,
                   .only_precision = Precision{},
                   .cost = cost_of_code,
                   .needs_wall_time = true,
                   .is_reproducible = false,
                   .may_branch = true,
                   .habits = [code = code] { return code->habits(); }}};
}

std::unique_ptr<Theory> Program::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace detail

Scheme scheme_from(const std::string& name, StepFunction step, const Claims& claims,
                   const CodeOptions& options) {
  using namespace detail;
  // Code often keeps its scratch space in static variables, which two schemes may even share.
  static std::recursive_mutex only_one;
  const auto in_turn = [step = std::move(step)](const System& f, double t, const System::Vector& x,
                                                double h) {
    const std::scoped_lock lock(only_one);
    return step(f, t, x, h);
  };
  std::vector<Entry> needs;
  needs.reserve(options.needs.size());
  for (const std::string& need : options.needs) needs.push_back(Entry::given(name, "needs", need));
  if (options.digits)
    static_cast<void>(Entry::given(name, "digits", std::to_string(*options.digits))
                          .integer(1, limits::trusted_digits));
  auto data = std::make_shared<MethodData>();
  data->name = name;
  data->claims = claims;
  data->family = erased(program_of(
      in_turn,
      {parse_needs(needs).problems, options.tolerance, coefficient_error_of(options.digits),
       options.backward, roundoff_of(Entry::given(name, "arithmetic", options.arithmetic))}));
  return Method(std::move(data));
}

}  // namespace driftless
