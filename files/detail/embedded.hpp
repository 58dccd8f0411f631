#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The catalogues and paper studies, which the build puts into the library.
namespace driftless::detail {

/// By path in the source tree. Defined in a generated file.
const std::map<std::string, std::string_view>& embedded_files();

inline std::optional<std::string_view> embedded_file(const std::string& folder,
                                                     const std::string& name) {
  const auto found = embedded_files().find(folder + "/" + name + ".toml");
  if (found == embedded_files().end()) return std::nullopt;
  return found->second;
}

inline std::vector<std::string> embedded_names(const std::string& folder) {
  std::vector<std::string> names;
  for (const auto& [path, text] : embedded_files()) {
    if (!path.starts_with(folder + "/")) continue;
    names.push_back(path.substr(folder.size() + 1, path.rfind('.') - folder.size() - 1));
  }
  return names;
}

}  // namespace driftless::detail
