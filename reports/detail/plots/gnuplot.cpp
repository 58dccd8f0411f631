#include <cstdio>
#include <memory>

#include <fmt/format.h>
#ifdef DRIFTLESS_HAS_GNUPLOT_IOSTREAM
#include <gnuplot-iostream.h>
#endif

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>

namespace driftless::detail {
namespace {

/// A shell command that is fed some lines. It is waited for when this ends.
#ifdef DRIFTLESS_HAS_GNUPLOT_IOSTREAM
class FedCommand {
 public:
  FedCommand(const std::string& command, const std::string& lines) : stream_(command) {
    stream_ << lines << std::flush;
  }

 private:
  Gnuplot stream_;
};
#else
class FedCommand {
 public:
  FedCommand(const std::string& command, const std::string& lines)
      : pipe_(popen(command.c_str(), "w")) {
    if (!pipe_ || std::fputs(lines.c_str(), pipe_.get()) < 0 || std::fflush(pipe_.get()) != 0)
      throw InputError("no shell could be started to draw the plots");
  }

 private:
  struct Closer {
    void operator()(std::FILE* pipe) const { pclose(pipe); }
  };
  std::unique_ptr<std::FILE, Closer> pipe_;
};
#endif

/// One process that draws one format. It runs while it lives.
class Drawing {
 public:
  Drawing(const std::filesystem::path& folder, const std::vector<std::string>& ids,
          const std::string& format)
      : stem_(folder / format) {
    std::string lines = format == "svg" ? "no_pdf = 1\n" : "no_svg = 1\n";
    for (const std::string& id : ids) lines += "load '" + id + ".gp'\n";
    // gnuplot-iostream reports no error, so the shell keeps the exit status. It also reads what
    // gnuplot leaves unread, or a missing gnuplot would end this program with SIGPIPE.
    gnuplot_ = std::make_unique<FedCommand>(
        fmt::format("cd {0} && {{ gnuplot -d >{1}.log 2>&1; echo $? >{1}.status; }}; while read -r "
                    "line; do :; done",
                    shell_word(std::filesystem::absolute(folder).string()), format),
        lines);
  }

  /// Waits for it. Returns what went wrong, or nothing.
  std::string finish() {
    gnuplot_.reset();
    const std::string status(trimmed(read_file(stem_.string() + ".status", 1U << 20U)));
    const std::string log(trimmed(read_file(stem_.string() + ".log", 1U << 26U)));
    if (status == "0") return "";
    if (status == "127")
      return "gnuplot is not installed. Get it by `apt-get install gnuplot-nox`, or without root "
             "by `micromamba install -c conda-forge gnuplot`. Then `driftless merge FOLDER --out "
             "FOLDER` draws them into the report in FOLDER";
    return fmt::format("gnuplot failed with status {}: {}", status,
                       log.substr(log.size() - std::min<std::size_t>(log.size(), 300)));
  }

 private:
  std::filesystem::path stem_;
  std::unique_ptr<FedCommand> gnuplot_;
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
