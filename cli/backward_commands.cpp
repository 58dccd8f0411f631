// modified and conditions: the commands that print what a method's series says in symbols.
#include <map>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/commands/backward_output.hpp>
#include <driftless/verdicts/detail/backward/modified_file.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

/// With --json, another form is the key `text`.
template <class Result>
void show_in_form(const Arguments& arguments, const Result& result, const std::string& text) {
  if (!arguments.json) return print(text);
  Json json = to_json(result);
  json["text"] = text;
  print_json(json);
}

detail::ConditionKind property_named(const std::string& word) {
  using enum detail::ConditionKind;
  const std::vector<std::string> names{"order", "symmetric", "energy", "symplectic",
                                       "conjugate-symplectic"};
  const std::map<std::string, detail::ConditionKind> synonyms{
      {"symmetry", symmetry},
      {"energy-preserving", energy},
      {"energy-preservation", energy},
      {"symplecticity", symplecticity},
      {"conjugacy", conjugacy},
      {"conjugate-symplecticity", conjugacy},
      {"conjugate-symplectic-order", conjugacy}};
  const std::string plain =
      detail::replaced(detail::replaced(detail::lower_case(word), "_", "-"), " ", "-");
  const auto found = synonyms.find(plain);
  return found != synonyms.end()
             ? found->second
             : static_cast<detail::ConditionKind>(detail::choose("property", plain, names));
}

}  // namespace

int modified_command(const Arguments& arguments) {
  const Scheme scheme(arguments.load(arguments.method));
  std::optional<Problem> problem;
  if (!arguments.problem.empty()) problem = arguments.load_problem();
  if (arguments.toml && !problem)
    throw InputError("--toml prints a problem file, and so needs a problem");
  detail::ModifiedResult result{detail::modified_equation_of(scheme, arguments.order, problem),
                                std::nullopt};
  if (problem) result.on_problem = detail::modified_on(result.equation, *problem);
  if (arguments.toml && result.on_problem) {
    const Constant h = Arguments::constant("--h", arguments.h.value_or("1/10"));
    show_in_form(arguments, result,
                 detail::modified_problem_file(*result.on_problem, scheme.name(), h));
  } else if (arguments.latex) {
    show_in_form(arguments, result, to_latex(result));
  } else {
    show(arguments, result);
  }
  return all_holds;
}

int conditions_command(const Arguments& arguments) {
  const detail::FreeConditions result =
      detail::free_conditions(arguments.load_quietly(arguments.method), arguments.free,
                              property_named(arguments.property), arguments.order);
  arguments.latex ? show_in_form(arguments, result, to_latex(result)) : show(arguments, result);
  return all_holds;
}

}  // namespace driftless::cli
