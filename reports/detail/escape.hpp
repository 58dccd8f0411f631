#pragma once

#include <string>
#include <string_view>

/// Users' text, made to stay text in each format.
namespace driftless::detail {

/// For HTML, SVG and XML, in content and in attributes.
std::string xml_text(std::string_view text);
std::string markdown_text(std::string_view text);
/// For pdflatex with no package.
std::string latex_text(std::string_view text);
/// Quoted as needed. Text that a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);
/// In single quotes, within which gnuplot expands neither backquotes nor macros.
std::string gnuplot_string(std::string_view text);
/// Lower-case letters, digits and hyphens only.
std::string file_stem(std::string_view text);
/// Whether a file may have this stem on any system and in LaTeX: up to 80 letters, digits, hyphens,
/// underscores and points, of which the first is a letter or a digit.
bool is_plain_stem(std::string_view text);
/// Control characters become spaces, and bytes that are not UTF-8 become U+FFFD.
std::string one_line(std::string_view text);

/// One argument of a POSIX shell, in quotes where it needs them.
std::string shell_word(std::string_view text);

}  // namespace driftless::detail
