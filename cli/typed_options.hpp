// Options whose values are read as in a file: formulas, whole numbers and real numbers.
#pragma once

#include <optional>
#include <string>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "arguments.hpp"

namespace driftless::cli {

inline CLI::Option* text(CLI::App& sub, const std::string& flag, std::optional<std::string>& value,
                         const std::string& help, const std::string& type = "FORMULA") {
  return sub
      .add_option_function<std::string>(
          flag, [&value](const std::string& given) { value = given; }, help)
      ->type_name(type);
}

/// CLI11 itself would read 020 as octal, and refuse 1e6.
template <class Whole, class Target>
CLI::Option* whole(CLI::App& sub, const std::string& flag, Target& value, long lowest, long highest,
                   const std::string& help) {
  const auto read = [=, &value](const std::string& given) {
    value = static_cast<Whole>(detail::Entry::given(flag, "", given).integer(lowest, highest));
  };
  return sub.add_option_function<std::string>(flag, read, help)->type_name("N");
}

inline void real(CLI::App& sub, const std::string& flag, double& value, double lowest,
                 const std::string& help) {
  const auto read = [=, &value](const std::string& given) {
    value = Arguments::constant(flag.c_str(), given).to_double();
    if (!(value >= lowest && value <= 1e100))
      throw InputError(
          fmt::format("{}: expected a number from {:g} on, not '{}'", flag, lowest, given));
  };
  sub.add_option_function<std::string>(flag, read, help)->type_name("X");
}

}  // namespace driftless::cli
