#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>

namespace driftless::detail {

class MethodReader;

/// Fills in one of the catalogue's methods that are functions of their options, not files.
void generate(const std::string& name, MethodReader& reader);

/// Set for a generator that only takes the keys of its family's files as options. It is the file
/// that lacks them all, and `origin` stands for its name.
std::optional<Entry> file_of_generator(const std::string& name, const std::string& origin);

/// Reads the keys of a file's family, and its claims.
void read_family(MethodReader& reader);

const std::vector<std::string>& catalogue_names();
/// Each family with the names of its methods.
std::vector<std::pair<std::string, std::vector<std::string>>> catalogue_by_family();
std::string catalogue_description(const std::string& name);

/// The catalogue with the option values that `verify` covers.
std::vector<std::string> catalogue_instances();

/// Whether the value of this key of a method file is no part of the scheme's arithmetic.
bool holds_no_coefficient(const std::string& key);

}  // namespace driftless::detail
