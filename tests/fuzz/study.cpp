// Study files, and results with all that is written from them.
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/latex/latex.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>
#include <driftless/reports/detail/results/results_json.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace driftless;
  const std::string_view text(data, size);
  if (!text.starts_with('{')) {
    parse_study(text);
    return 0;
  }
  const Results results = detail::parse_results(text, "fuzz");
  const auto sections = detail::lay_out(results);
  for (const auto& section : sections) {
    for (const Plot& plot : section.plots) {
      if (const Plot drawn = detail::drawable(plot); !drawn.curves.empty())
        detail::plot_script(drawn);
    }
    for (const Table& table : section.tables) detail::latex_table(table);
  }
  detail::html_report(results, sections, {}, summary_text(results));
  detail::markdown_report(results, sections);
  detail::latex_report(results, sections, {});
  detail::junit_report(merge({results}));
  return 0;
} catch (const driftless::InputError&) {
  return 0;
}
