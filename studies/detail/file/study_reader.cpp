#include <ranges>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

Surroundings StudyContext::surroundings(const std::string& table) const {
  const Entry* own = root.find(table);
  return {folder, own == nullptr ? nullptr : std::make_shared<const Entry>(*own), documents};
}

Problem StudyContext::problem(const Entry& name) {
  auto found = problems.find(name.text());
  if (found == problems.end()) {
    found = problems
                .emplace(name.text(), name.locate([&] {
                  return load_problem(name.text(), surroundings("problems"));
                }))
                .first;
  }
  return found->second;
}

Method StudyContext::method(const Entry& name) {
  Method method = name.locate([&] { return load_method(name.text(), surroundings("methods")); });
  warnings.insert(warnings.end(), method.warnings().begin(), method.warnings().end());
  return method;
}

std::vector<Entry> expanded(const Entry& names) {
  constexpr std::size_t most = 10'000;
  std::vector<Entry> pending = names.list();
  std::ranges::reverse(pending);
  std::vector<Entry> result;
  while (!pending.empty()) {
    Entry entry = std::move(pending.back());
    pending.pop_back();
    const std::string text = entry.text();
    const std::size_t open = text.find('{');
    const std::size_t close = text.find('}', open);
    if (close == std::string::npos) {
      result.push_back(std::move(entry));
      continue;
    }
    const std::vector<std::string> choices = split(text.substr(open + 1, close - open - 1), ',');
    for (const std::string& choice : std::views::reverse(choices)) {
      entry.content = text.substr(0, open) + choice + text.substr(close + 1);
      pending.push_back(entry);
      if (result.size() + pending.size() > most)
        names.fail(fmt::format("the limit is {} methods", most));
    }
  }
  if (result.empty()) names.fail("name at least one");
  return result;
}

const Entry* Settings::find(const std::string& key) {
  asked_.push_back(key);
  const Entry* found = overrides_ == nullptr ? nullptr : overrides_->find(key);
  if (found == nullptr) found = table_.find(key);
  if (found != nullptr) inputs += found->serialised();
  return found;
}

const Entry& Settings::at(const std::string& key) {
  const Entry* found = find(key);
  return found != nullptr ? *found : table_.at(key);
}

std::string Settings::text(const std::string& key, const std::string& otherwise) {
  const Entry* found = find(key);
  return found == nullptr ? otherwise : found->text();
}

bool Settings::flag(const std::string& key) {
  const Entry* found = find(key);
  return found != nullptr && found->boolean();
}

long Settings::integer(const std::string& key, long otherwise, long lowest, long highest) {
  const Entry* found = find(key);
  return found == nullptr ? otherwise : found->integer(lowest, highest);
}

std::optional<Constant> Settings::optional_constant(const std::string& key) {
  const Entry* found = find(key);
  return found == nullptr ? std::nullopt : std::optional(read_constant(*found));
}

std::vector<Constant> Settings::constants(const std::string& key) {
  std::vector<Constant> values;
  for (const Entry& entry : expanded(at(key))) values.push_back(read_constant(entry));
  return values;
}

Scheme Settings::scheme(const Entry& name) {
  Scheme scheme(context_.method(name));
  inputs += inputs_of(scheme);
  return scheme;
}

Problem Settings::problem() { return problem(at("problem")); }

Problem Settings::problem(const Entry& name) {
  Problem problem = context_.problem(name);
  inputs += inputs_of(problem);
  return problem;
}

std::optional<Problem> Settings::optional_problem() {
  return find("problem") == nullptr ? std::nullopt : std::optional(problem());
}

std::optional<Precision> Settings::precision() {
  const Entry* own = find("precision");
  const std::optional<Precision> chosen =
      own == nullptr ? context_.precision
                     : own->locate([&] { return Precision::parse(own->text()); });
  if (chosen) inputs += chosen->name();
  return chosen;
}

Constant Settings::end_time(const Problem& of) {
  const std::optional<Constant>& own = of.t_end();
  return find("t_end") == nullptr && own ? *own : read_constant(at("t_end"));
}

TimeGrid Settings::grid(const Problem& of) {
  const Entry& h = at("h");
  const long steps = integer("steps", -1, 0, limits::steps);
  return h.locate([&] {
    return steps >= 0 ? TimeGrid::of_steps(read_constant(h), steps)
                      : TimeGrid::until(of.t_start(), end_time(of), read_constant(h));
  });
}

std::size_t Settings::invariant(const Problem& of) {
  if (of.invariants().empty()) table_.fail(of.name() + " declares no invariant");
  const Entry* name = find("invariant");
  return name == nullptr ? 0 : name->choice(of.invariants());
}

void Settings::finish() const { (overrides_ == nullptr ? table_ : *overrides_).allow_keys(asked_); }

}  // namespace driftless::detail
