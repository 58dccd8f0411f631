#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/tuning/detail/parameters/free_parameters.hpp>

namespace driftless::detail {

std::vector<Constant> values_of_parameters(const Method& method,
                                           const std::vector<std::string>& names) {
  const std::map<std::string, Constant>& known = method.data().parameters;
  if (known.empty() || !method.data().with_values)
    throw InputError(method.name() +
                     " has no [parameters], and no option that is a real number; write it as a "
                     "file that has some");
  std::vector<std::string> all;
  all.reserve(known.size());
  for (const auto& [name, value] : known) all.push_back(name);
  const MethodFile* file = method.data().file.get();
  const Entry* table = file != nullptr ? file->document.find("parameters") : nullptr;
  std::vector<Constant> values;
  for (const std::string& name : names) {
    if (!known.contains(name))
      (table != nullptr ? *table : Entry::given(method.name(), "", ""))
          .fail(unknown_name("parameter", name, all));
    if (std::ranges::count(names, name) > 1)
      throw InputError(fmt::format("--free has {} twice", name));
    values.push_back(known.at(name));
  }
  return values;
}

}  // namespace driftless::detail
