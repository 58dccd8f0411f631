#include "arguments.hpp"

#include <fmt/core.h>

#include <driftless/problems/detail/scope.hpp>

#include "console.hpp"

namespace driftless::cli {

Method Arguments::load(const std::string& specification) {
  Method method = load_method(specification);
  for (const std::string& warning : method.warnings()) message("warning: " + warning);
  return method;
}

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
