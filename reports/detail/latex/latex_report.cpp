#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/latex/latex.hpp>

namespace driftless::detail {
namespace {

/// A figure keeps its size unless it is too large for the page.
constexpr std::string_view preamble = R"(\documentclass[a4paper]{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{booktabs,graphicx,float}
\usepackage[font=small,labelfont=bf]{caption}
\makeatletter
\def\naturalwidth{\ifdim\Gin@nat@width>\linewidth\linewidth\else\Gin@nat@width\fi}
\makeatother
\setkeys{Gin}{width=\naturalwidth,height=0.85\textheight,keepaspectratio}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\raggedbottom
\sloppy
)";

std::string running_text(const std::string& text) {
  constexpr std::size_t longest_word = 30;
  return breakable_text(text, longest_word);
}

std::string latex_paragraphs(const std::string& text) {
  std::string result;
  for (const std::string& paragraph : paragraphs_of(text))
    result += running_text(paragraph) + "\n\n";
  return result;
}

std::string caption_of(const std::string& title, const std::string& caption,
                       const std::string& label) {
  const std::string text = title + (title.empty() || title.ends_with('.') ? " " : ". ") + caption;
  return fmt::format("[]{{{}}}\\label{{{}}}\n", running_text(std::string(trimmed(text))), label);
}

/// A table of several parts is no float, so that it can go on over pages.
std::string table_block(const std::string& id, const std::string& title, const std::string& caption,
                        bool is_one_part) {
  const std::string words = caption_of(title, caption, "tab:" + id);
  if (is_one_part)
    return fmt::format(
        "\\begin{{table}}[H]\n\\centering\n\\caption{}\\input{{tables/{}.tex}}\n\\end{{table}}\n\n",
        words, id);
  return fmt::format(
      "\\begin{{center}}\n\\captionof{{table}}{}\\nopagebreak\n\\input{{tables/"
      "{}.tex}}\n\\end{{center}}\n\n",
      words, id);
}

std::string section_body(const SectionLayout& layout, const std::set<std::string>& drawn) {
  std::string text = latex_paragraphs(layout.section.text);

  for (const Exhibit& exhibit : layout.exhibits) {
    if (exhibit.is_table) {
      const Table& table = layout.tables[exhibit.number];
      const std::optional<PrintedTable>& printed = table.printed;
      text += table_block(table.id, table.title, printed ? printed->caption : "",
                          printed && latex_tabulars(table, *printed).size() == 1);
    } else if (const Plot& plot = layout.plots[exhibit.number]; drawn.contains(plot.id)) {
      text += fmt::format(
          "\\begin{{figure}}[H]\n\\centering\n\\includegraphics{{plots/"
          "{}.pdf}}\n\\caption{}\\end{{figure}}\n\n",
          plot.id, caption_of(plot.title, plot.caption, "fig:" + plot.id));
    }
  }
  return layout.checks.empty() ? text : text + table_block(layout.id, "Checks", "", false);
}

}  // namespace

std::string latex_report(const Results& results, const std::vector<SectionLayout>& sections,
                         const std::set<std::string>& drawn) {
  std::string text = fmt::format(
      "{}{}. Compile it in this folder: pdflatex "
      "report\n{}\\begin{{document}}\n\\begin{{center}}\\Large {}\\end{{center}}\n\n{}",
      latex_report_mark, one_line(results.version), preamble, running_text(results.title),
      latex_paragraphs(results.description));
  if (!overview_of(sections, Audience::programs).rows.empty())
    text += table_block("overview", "Overview", "", false);
  std::string part;
  for (const SectionLayout& layout : sections) {
    if (layout.section.part != part && !layout.section.part.empty())
      text += fmt::format("\\section*{{{}}}\n\n", running_text(layout.section.part));
    part = layout.section.part;
    if (!layout.section.title.empty())
      text += fmt::format("\\{}section*{{{}}}\n\n", part.empty() ? "" : "sub",
                          running_text(layout.section.title));
    text += section_body(layout, drawn);
  }
  return text + "\\end{document}\n";
}

}  // namespace driftless::detail
