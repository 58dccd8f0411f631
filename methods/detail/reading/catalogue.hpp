#pragma once

#include <string>
#include <vector>

namespace driftless::detail {

class MethodReader;

/// Fills in one of the catalogue's methods that are functions of their options, not files.
void generate(const std::string& name, MethodReader& reader);

/// Reads the keys of a file's family, and its claims.
void read_family(MethodReader& reader);

std::vector<std::string> catalogue_names();
/// Each family with the names of its methods.
std::vector<std::pair<std::string, std::vector<std::string>>> catalogue_by_family();
std::string catalogue_description(const std::string& name);

/// The catalogue with the option values that `verify` covers.
std::vector<std::string> catalogue_instances();

}  // namespace driftless::detail
