#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <driftless/convergence/integrate.hpp>
#include <driftless/files/detail/specification.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/studies/detail/plan/captions.hpp>

namespace driftless::detail {

/// A fault that concerns one entry alone. It becomes a failed row, and the other entries run.
class FaultOfEntry : public LocatedError {
 public:
  using LocatedError::LocatedError;
};

/// Runs `action`, and makes a FaultOfEntry at `place` of any InputError.
template <class Action>
decltype(auto) faulting_only(const Entry& place, Action action) {
  try {
    return place.locate(action);
  } catch (const InputError& error) {
    throw FaultOfEntry(error.what());
  }
}

/// What the names in one study file refer to.
struct StudyContext {
  Entry root;
  std::filesystem::path folder;
  std::optional<Precision> precision;
  std::map<std::string, Problem> problems = {};
  std::vector<std::string> warnings = {};
  std::shared_ptr<Documents> documents = std::make_shared<Documents>();

  /// The chosen stems of files, each with its folder.
  std::set<std::string> stems = {};

  /// These are worked out once, since each entry of a long list asks for them.
  std::map<std::string, Surroundings> known_surroundings = {};
  std::map<const Entry*, std::vector<Entry>> expansions = {};
  std::map<const Entry*, std::string> digests = {};

  const Surroundings& surroundings(const std::string& table);
  /// A value of `root` or an array of them, with "s={2,3}" or "s={2..3}" standing for "s=2" and
  /// "s=3".
  const std::vector<Entry>& expanded(const Entry& names);
  /// One of the file's own [problems] or [methods], or else a catalogue name or a file.
  Problem problem(const Entry& name);
  Method method(const Entry& name);
};

/// The keys of one entry of a study file. It records what is read, for the job's inputs.
class Settings {
 public:
  /// The keys of `overrides`, if given, win.
  Settings(StudyContext& context, const Entry& table, const Entry* overrides = nullptr)
      : context_(context), table_(table), overrides_(overrides) {}

  /// From now on `value`, which must outlive this, stands for its key.
  void choose(const Entry& value) { chosen_[value.key] = &value; }

  const Entry* find(const std::string& key);
  const Entry& at(const std::string& key);
  const std::vector<Entry>& list(const std::string& key) { return context_.expanded(at(key)); }
  StudyContext& context() { return context_; }
  [[nodiscard]] const Entry& entry() const { return table_; }
  std::string text(const std::string& key, const std::string& otherwise = "");
  bool flag(const std::string& key);
  long integer(const std::string& key, long otherwise, long lowest, long highest);
  std::optional<Constant> optional_constant(const std::string& key);
  std::vector<Constant> constants(const std::string& key);

  Scheme scheme(const Entry& name);
  Problem problem();
  Problem problem(const Entry& name);
  std::optional<Problem> optional_problem();
  std::optional<Precision> precision();
  Constant end_time(const Problem& of);
  /// From `h`, with `steps` or the end time.
  TimeGrid grid(const Problem& of);
  std::size_t invariant(const Problem& of);

  /// Throws if a key was never asked for.
  void finish() const;

  std::string inputs;
  /// What the last quantity that was read says of itself, for the caption of a sweep.
  struct Description {
    /// For an axis or a column, such as "error".
    std::string heading = {};
    /// Whole sentences.
    std::string definition = {};
    RunFacts run = {};
    /// It is an error, which calls for a logarithmic axis.
    bool is_error = false;
  } description;
  /// Whether errors are to be told from rounding errors, which may take a second run.
  bool marks_rounding = false;

 private:
  std::map<std::string, const Entry*> chosen_;
  StudyContext& context_;
  const Entry& table_;
  const Entry* overrides_;
  std::vector<std::string> asked_;
};

struct StudyPlan;

/// Adds the jobs of one [[check]].
void plan_check(StudyPlan& plan, StudyContext& context, const Entry& table);

}  // namespace driftless::detail
