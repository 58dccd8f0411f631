#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include <driftless/files/detail/document.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {

/// The file that a method was read from, for whoever edits it or writes it out.
struct MethodFile {
  /// It has the options written in, and no first row of a matrix is left off.
  Entry document;
  /// Relative paths in it start here.
  std::filesystem::path folder;
  /// The values of its parameters.
  std::map<std::string, Constant> constants;
  /// The claims that it makes, as claims_text() gives them.
  std::string claims;
  bool is_in_catalogue = false;
};

/// The positions of the children that lead to a value in a document.
using EntryPath = std::vector<std::size_t>;

Entry& entry_at(Entry& document, const EntryPath& path);
const Entry& entry_at(const Entry& document, const EntryPath& path);

/// A value of a method file that holds numbers.
struct FormulaEntry {
  EntryPath path;
  /// "A[6][3]", "stages[2]", or the name of a parameter.
  std::string name;
  /// Its one formula, or the sides of its equations.
  std::vector<Formula> formulas;
};

std::vector<FormulaEntry> formulas_in(const Entry& document);

/// The text of a file that loads as `document`, from any folder and with the claims of `method`.
/// The document is that method's own, perhaps with other numbers.
std::string method_file_text(const Method& method, Entry document);
/// The same for the method as it is, whether or not it came from a file.
std::string method_file_text(const Method& method);
/// A file that only names the method, as a composition of one substep.
std::string file_that_names(const Method& method);

}  // namespace driftless::detail
