#include "arguments.hpp"

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

#include "console.hpp"

namespace driftless::cli {

Method Arguments::load_quietly(const std::string& specification) const {
  surroundings.documents->may_run_programs = run_programs;
  Method loaded = detail::load_method(specification, surroundings, digits_given);
  if (claims.empty()) return loaded;
  Claims all = loaded.claims();
  for (const std::string& claim : claims) {
    const std::size_t equals = claim.find('=');
    if (equals == std::string::npos)
      throw InputError(fmt::format("--claim takes KEY=VALUE, as in order=4, not '{}'", claim));
    detail::Entry table = detail::Entry::given("--claim", "", "");
    table.kind = detail::Entry::Kind::table;
    table.children = {detail::Entry::given("--claim",
                                           std::string(detail::trimmed(claim.substr(0, equals))),
                                           std::string(detail::trimmed(claim.substr(equals + 1))))};
    detail::read_claims(table, all);
  }
  return loaded.with_claims(all);
}

Method Arguments::load(const std::string& specification) const {
  Method method = load_quietly(specification);
  for (const std::string& warning : method.warnings()) message("warning: " + warning);
  return method;
}

Problem Arguments::load_problem() const { return detail::load_problem(problem, surroundings); }

Constant Arguments::constant(const char* name, const std::optional<std::string>& text) {
  if (!text) throw InputError(fmt::format("{} is required", name));
  return detail::read_constant(detail::Entry::given(name, "", *text));
}

std::optional<Precision> Arguments::chosen_precision() const {
  if (!precision) return std::nullopt;
  return Precision::parse(*precision);
}

Constant Arguments::end_time(const Problem& of) const {
  const std::optional<Constant>& own = of.t_end();
  return !t_end && own ? *own : constant("--t-end", t_end);
}

}  // namespace driftless::cli
