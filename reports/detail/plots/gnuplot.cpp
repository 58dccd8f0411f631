#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include <fmt/format.h>
#include <gnuplot-iostream.h>
#include <sys/wait.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>

namespace driftless::detail {
namespace {

/// One process that draws one format. It runs while it lives.
class Drawing {
 public:
  Drawing(const std::filesystem::path& folder, const std::vector<std::string>& ids,
          const std::string& format)
      : stem_(folder / format) {
    // gnuplot-iostream reports no error, so the shell keeps the exit status. It also reads what
    // gnuplot leaves unread, or a missing gnuplot would end this program with SIGPIPE.
    gnuplot_ = std::make_unique<Gnuplot>(
        fmt::format("cd {0} && {{ gnuplot -d >{1}.log 2>&1; echo $? >{1}.status; }}; while read -r "
                    "line; do :; done",
                    shell_word(std::filesystem::absolute(folder).string()), format));
    *gnuplot_ << (format == "svg" ? "no_pdf" : "no_svg") << " = 1\n";
    for (const std::string& id : ids) *gnuplot_ << "load '" << id << ".gp'\n";
    gnuplot_->flush();
  }

  /// Waits for it. Returns what went wrong, or nothing.
  std::string finish() {
    gnuplot_.reset();
    const std::string status(trimmed(read_file(stem_.string() + ".status", 1U << 20U)));
    const std::string log(trimmed(read_file(stem_.string() + ".log", 1U << 26U)));
    if (status == "0") return "";
    if (status == "127") return "gnuplot is not installed. On Debian: apt-get install gnuplot-nox";
    return fmt::format("gnuplot failed with status {}: {}", status,
                       log.substr(log.size() - std::min<std::size_t>(log.size(), 300)));
  }

 private:
  std::filesystem::path stem_;
  std::unique_ptr<Gnuplot> gnuplot_;
};

}  // namespace

DrawingFaults run_gnuplot(const std::filesystem::path& folder,
                          const std::vector<std::string>& ids) {
  // Each format has a process of its own, so that a gnuplot without PDF still draws every SVG.
  Drawing pdf(folder, ids, "pdf");
  std::string svg = Drawing(folder, ids, "svg").finish();
  return {std::move(svg), pdf.finish()};
}

}  // namespace driftless::detail
