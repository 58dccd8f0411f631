#include <csignal>
#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>
#include <gnuplot-iostream.h>
#include <sys/wait.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/gnuplot.hpp>

namespace driftless::detail {
namespace {

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return word + "'";
}

}  // namespace

std::string run_gnuplot(const std::filesystem::path& folder, const std::vector<std::string>& ids) {
  // gnuplot-iostream reports no error, so the shell keeps the exit status. It also reads what
  // gnuplot leaves unread, or a missing gnuplot would end this program with SIGPIPE.
  const std::string command = fmt::format(
      "cd {} && {{ gnuplot -d >gnuplot.log 2>&1; echo $? >gnuplot.status; }}; while read -r line; "
      "do :; done",
      shell_word(std::filesystem::absolute(folder).string()));
  {
    Gnuplot gnuplot(command);
    for (const std::string& id : ids) gnuplot << "load '" << id << ".gp'\n";
  }
  const std::string status(trimmed(read_file(folder / "gnuplot.status", 1U << 20U)));
  const std::string log(trimmed(read_file(folder / "gnuplot.log", 1U << 26U)));
  if (status == "0") return "";
  if (status == "127")
    return "There are no plots, because gnuplot is not installed. On Debian: apt-get install "
           "gnuplot-nox";
  return fmt::format("Plots are missing, because gnuplot failed with status {}: {}", status,
                     log.substr(log.size() - std::min<std::size_t>(log.size(), 300)));
}

}  // namespace driftless::detail
