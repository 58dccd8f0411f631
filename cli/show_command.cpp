#include <fmt/format.h>

#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/method_text.hpp>
#include <driftless/studies/detail/plan/definition.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {

namespace {

int show_problem(const Arguments& arguments) {
  if (arguments.latex) throw InputError("--latex is for methods; a problem is shown as its file");
  const Problem problem = detail::load_problem(arguments.method, arguments.surroundings);
  const std::string text = detail::toml_text(*problem.data().file);
  arguments.json ? print_json({{"problem", problem.name()}, {"text", text}}) : print(text);
  return all_holds;
}

}  // namespace

int show_command(const Arguments& arguments) {
  if (detail::names_a_problem(arguments.method, arguments.surroundings))
    return show_problem(arguments);
  // A page takes the digits of a double, and a terminal those of most published tables.
  const int digits = arguments.latex ? 17 : 32;
  const Method method = arguments.load(arguments.method);
  std::string text = detail::method_file_text(method);
  const std::vector<Table> definition =
      arguments.toml ? std::vector<Table>{} : detail::definition_of(method, digits);
  if (arguments.latex) {
    text = fmt::format("% {}\n{}", detail::one_line(method.name()),
                       definition.empty() ? detail::latex_text(method.description()) + "\n"
                                          : detail::definition_latex(definition));
  } else if (!arguments.toml) {
    const std::string claims = detail::claims_text(method.claims());
    text = detail::one_line(fmt::format("{} ({}){}{}", method.name(), method.family(),
                                        method.description().empty() ? "" : ": ",
                                        method.description())) +
           "\n" + detail::definition_text(definition) +
           (claims.empty() ? "" : "\nclaims: " + claims + "\n");
  }
  arguments.json
      ? print_json({{"method", method.name()}, {"family", method.family()}, {"text", text}})
      : print(text);
  return all_holds;
}

}  // namespace driftless::cli
