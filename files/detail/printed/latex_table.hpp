#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <driftless/files/detail/printed/printed_table.hpp>

namespace driftless::detail {

/// Whether the file defines this name.
using IsDefined = std::function<bool(const std::string&)>;

/// The one array or tabular in `text`, which is that of `key`, or its body alone. The cells have
/// lost what only spaces them.
PrintedTable latex_table(const Entry& key, std::string_view text);

/// Without the commands that print nothing or only choose a font.
std::string without_latex_spacing(std::string_view cell);

/// A cell as a formula. Throws InputError for what it does not know, or could be read in two ways.
std::string formula_of_latex(std::string_view cell, const IsDefined& is_defined);

/// Takes the command that `rest` starts with, such as \frac or \\, with its backslash.
std::string_view take_latex_command(std::string_view& rest);

/// Takes a group in these brackets if one comes next, and gives what is within them.
std::string_view take_latex_group(std::string_view& rest, char opening, char closing);

}  // namespace driftless::detail
