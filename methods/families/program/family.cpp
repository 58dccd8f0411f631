#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/program/family.hpp>
#include <driftless/methods/families/program/outside_code.hpp>

namespace driftless {
namespace detail {
namespace {

void read_program(MethodReader& reader) {
  // Languages that compile as they start need some of these seconds for their first step.
  constexpr double usual_timeout = 30;
  const CodeSettings settings = read_code_settings(reader);
  reader.set(Program{std::make_shared<const OutsideCode>(
      steps_of_program(read_address(reader, usual_timeout)), settings)});
}

}  // namespace

FamilyEntries Program::entries() { return {"program", read_program, {}, code_keys()}; }

void Program::require_fit(const Problem& problem) const {
  require_class(problem, code->settings.needs);
}

FamilyFacts Program::facts() const {
  FamilyFacts facts = facts_of_code(code->settings);
  facts.step.habits = [code = code] { return code->habits(); };
  return facts;
}

std::unique_ptr<Theory> Program::theory(Arithmetic& /*arithmetic*/) const { return nullptr; }

}  // namespace detail

Scheme scheme_from(const std::string& name, StepFunction step, const Claims& claims,
                   const CodeOptions& options) {
  using namespace detail;
  const auto in_turn = [step = std::move(step)](const System& f, double t, const System::Vector& x,
                                                double h) {
    const std::scoped_lock lock(turn_of_code());
    return step(f, t, x, h);
  };
  auto data = std::make_shared<MethodData>();
  data->name = name;
  data->claims = claims;
  data->family = erased(
      Program{std::make_shared<const OutsideCode>(in_turn, code_settings_of(name, options))});
  return Method(std::move(data));
}

}  // namespace driftless
