#include <ranges>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/problems/detail/file/problem_file.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

namespace {

/// What the text between two braces stands for: its parts between commas, or a range such
/// as 1..9..2.
std::vector<std::string> choices_in(const std::string& text, const Entry& place) {
  std::vector<std::string> choices(1);
  int depth = 0;
  for (const char c : text) {
    depth += (c == '{' ? 1 : 0) - (c == '}' ? 1 : 0);
    c == ',' && depth == 0 ? static_cast<void>(choices.emplace_back())
                           : choices.back().push_back(c);
  }
  const std::vector<std::string> ends = split(replaced(text, "..", ","), ',');
  if (choices.size() > 1 || ends.size() < 2 || ends.size() > 3 ||
      text.find_first_not_of("0123456789.- ") != std::string::npos)
    return choices;
  const auto number = [&](std::size_t k, long lowest) {
    Entry end = place;
    end.content = ends[k];
    return end.integer(lowest, 1'000'000'000);
  };
  const long first = number(0, -1'000'000'000);
  const long last = number(1, -1'000'000'000);
  const long step = (ends.size() == 3 ? number(2, 1) : 1) * (last < first ? -1 : 1);
  choices.clear();
  for (long k = 0; k <= (last - first) / step && choices.size() <= limits::names; ++k)
    choices.push_back(std::to_string(first + k * step));
  return choices;
}

std::vector<Entry> with_braces_expanded(const Entry& names) {
  constexpr std::size_t longest_pattern = 2000;
  std::vector<Entry> pending = names.list();
  std::ranges::reverse(pending);
  std::vector<Entry> result;
  while (!pending.empty()) {
    if (result.size() + pending.size() > limits::names)
      names.fail(fmt::format("the limit is {} entries, with braces expanded", limits::names));
    Entry entry = std::move(pending.back());
    pending.pop_back();
    const std::string text = entry.text();
    const std::size_t open = text.find('{');
    std::size_t close = open;
    for (int depth = 0; close < text.size(); ++close) {
      depth += (text[close] == '{' ? 1 : 0) - (text[close] == '}' ? 1 : 0);
      if (depth == 0) break;
    }
    if (close >= text.size()) {
      result.push_back(std::move(entry));
      continue;
    }
    if (text.size() > longest_pattern)
      entry.fail(fmt::format("a text with braces is limited to {} characters", longest_pattern));
    const std::vector<std::string> choices =
        choices_in(text.substr(open + 1, close - open - 1), entry);
    for (const std::string& choice : std::views::reverse(choices)) {
      entry.content = text.substr(0, open).append(trimmed(choice)).append(text, close + 1);
      pending.push_back(entry);
    }
  }
  if (result.empty()) names.fail("name at least one");
  return result;
}

}  // namespace

const Surroundings& StudyContext::surroundings(const std::string& table) {
  const auto [known, is_new] =
      known_surroundings.try_emplace(table, Surroundings{folder, nullptr, documents});
  if (const Entry* own = is_new ? root.find(table) : nullptr)
    known->second.own = std::make_shared<const Entry>(*own);
  if (is_new && table == "methods") known->second.own_problems = surroundings("problems").own;
  return known->second;
}

const std::vector<Entry>& StudyContext::expanded(const Entry& names) {
  const auto known = expansions.find(&names);
  return known != expansions.end() ? known->second
                                   : expansions[&names] = with_braces_expanded(names);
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

const Entry* Settings::find(const std::string& key) {
  asked_.push_back(key);
  const Entry* found = overrides_ == nullptr ? nullptr : overrides_->find(key);
  if (const auto chosen = chosen_.find(key); chosen != chosen_.end()) found = chosen->second;
  if (found == nullptr) found = table_.find(key);
  if (found == nullptr) return nullptr;
  const auto [known, is_new] = context_.digests.try_emplace(found);
  if (is_new) known->second = digest(found->serialised());
  inputs += known->second;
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
  for (const Entry& entry : list(key)) values.push_back(read_constant(entry));
  return values;
}

Scheme Settings::scheme(const Entry& name) {
  Scheme scheme(context_.method(name));
  inputs += inputs_of(scheme);
  return scheme;
}

Problem Settings::problem() { return description.run.problem.emplace(problem(at("problem"))); }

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
