// Runs the manual. A toml block that starts with "# NAME" is saved as that file. In a console
// block, each line after a "$ " command must be in its output, and a cpp block must be part of a
// source file that is compiled.
#include <driftless/files/detail/text.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

namespace fs = std::filesystem;

std::string squeezed(const std::string& text) {
  std::vector<std::string> words;
  for (const std::string& line : detail::split(text, '\n'))
    std::ranges::move(detail::split(line, ' '), std::back_inserter(words));
  std::erase(words, "");
  return detail::joined(words, " ");
}

void run_session(const Workspace& work, const std::string& block) {
  std::string output;
  for (const std::string& line : detail::split(block, '\n')) {
    const bool is_pytest = line.starts_with("$ pytest");
    const bool is_python = is_pytest || line.starts_with("$ python3");
    if (is_python && python_command().empty())
      GTEST_SKIP() << "there is no Python with pytest, SciPy and SymPy";
    if (line.starts_with("$ ")) {
      const std::string command =
          is_python ? python_command() + (is_pytest ? " -m " + line.substr(2) : line.substr(9))
                    : line.substr(2);
      const auto outcome = work.shell(command + " 2>&1");
      output = squeezed(outcome.out);
      const std::size_t mark = line.find("# exit ");
      EXPECT_EQ(outcome.code, mark == std::string::npos ? 0 : std::stoi(line.substr(mark + 7)))
          << line << '\n'
          << outcome.out;
      output += " " + squeezed(outcome.err);
    } else if (line != "...") {
      EXPECT_THAT(output, HasSubstr(squeezed(line)));
    }
  }
}

class Manual : public testing::TestWithParam<const char*> {};

TEST_P(Manual, ExamplesRunAsShown) {
  const std::string page = read_text(source_path(GetParam()));
  std::string sources;
  for (const char* name : {"examples/kahan.hpp", "examples/kahan.cpp", "examples/code/odeint.cpp",
                           "tests/code/fitted_test.cpp", "tests/code/solver_test.cpp",
                           "tests/package/consumer.cpp", "verdicts/properties/l_stability.cpp"})
    sources += read_text(source_path(name));
  const Workspace work;
  fs::copy(source_path("examples"), work.path("examples"));
  int examples = 0;
  for (std::size_t open = page.find("```"); open != std::string::npos; ++examples) {
    const std::size_t first = page.find('\n', open) + 1;
    const std::size_t close = page.find("```", first);
    const std::string language = page.substr(open + 3, first - open - 4);
    const std::string block = page.substr(first, close - first);
    if (language == "toml" || language == "python" ||
        (language == "perl" && block.starts_with("# "))) {
      ASSERT_THAT(block, testing::StartsWith("# "));
      work.write(block.substr(2, block.find('\n') - 2), block);
    } else if (language == "console") {
      run_session(work, block);
    } else if (language == "cpp") {
      EXPECT_NE(squeezed(sources).find(squeezed(block)), std::string::npos) << block;
    }
    open = page.find("```", close + 3);
  }
  EXPECT_GT(examples, 0);
}

INSTANTIATE_TEST_SUITE_P(Pages, Manual,
                         testing::Values("README.md", "docs/your-scheme.md", "docs/your-code.md",
                                         "docs/solvers.md", "docs/memory.md", "docs/pdes.md",
                                         "docs/long-steps.md", "docs/ci.md", "docs/file-formats.md",
                                         "docs/studies.md", "docs/experiments.md", "docs/python.md",
                                         "docs/backward-error.md", "docs/commands.md",
                                         "docs/rounding.md", "docs/tuning.md", "docs/cpp-api.md",
                                         "docs/architecture.md"));

TEST(Completion, OffersCommandsNamesAndFlags) {
  const Workspace work;
  const auto offered = [&](const std::string& words, int index) {
    return work
        .shell("bash -c 'source " + source_path("cli/completion.bash").string() +
               "; COMP_WORDS=(driftless " + words + "); COMP_CWORD=" + std::to_string(index) +
               "; _driftless driftless; echo ${COMPREPLY[*]}'")
        .out;
  };
  EXPECT_EQ(offered("ver", 1), "verify\n");
  EXPECT_EQ(offered("run ep", 2), "ep-collocation\n");
  EXPECT_EQ(offered("run avf kep", 3), "kepler\n");
  EXPECT_EQ(offered("verify --qu", 2), "--quick\n");
}

}  // namespace
}  // namespace driftless::test
