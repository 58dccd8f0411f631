#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include <gmock/gmock.h>

#include <driftless/convergence/integrate.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/expression.hpp>
#include <driftless/studies/results.hpp>

namespace driftless::test {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

inline Precision digits(int count) { return Precision::parse(std::to_string(count)); }

/// The values of constant formulas, in 1200 bits.
std::vector<BigFloat> values(const std::vector<std::string>& formulas);

/// The state after some steps. Throws NumericalError if one fails.
std::vector<BigFloat> state_after(const Scheme& scheme, const Problem& problem,
                                  const std::string& h, long steps, Precision precision);

/// The rows of a quick verification, by their property.
std::map<std::string, Check> rows_of(const Scheme& scheme);

/// y' = `field` from y = `start`.
Problem scalar_problem(const std::string& field, const std::string& start);

/// The message of the InputError that `action` throws.
std::string refusal(const std::function<void()>& action);

std::filesystem::path source_path(const std::string& relative);
/// It finds the package in python/. Empty without pytest, SciPy and SymPy.
std::string python_command();
std::string read_text(const std::filesystem::path& path);

struct GoldenState {
  std::string method, problem, h;
  long steps;
  int order;
  std::vector<std::string> state;
};
std::vector<GoldenState> golden_states();

/// A folder that lasts for one test, in which commands run.
class Workspace {
 public:
  Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  struct Outcome {
    int code;
    std::string out, err;
  };

  /// A shell command, with the program on the PATH.
  [[nodiscard]] Outcome shell(const std::string& command) const;
  [[nodiscard]] Outcome run(const std::string& arguments) const {
    return shell("driftless " + arguments);
  }

  void write(const std::string& name, const std::string& content) const;
  [[nodiscard]] std::string read(const std::string& name) const { return read_text(path(name)); }
  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_ / name; }

 private:
  std::filesystem::path folder_;
};

}  // namespace driftless::test
