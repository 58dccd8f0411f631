#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/detail/reading/needs.hpp>

namespace driftless::detail {

Needs parse_needs(const std::vector<Entry>& words, const std::vector<std::string>& own_words) {
  const auto& classes = named_classes();
  std::vector<std::string> names;
  names.reserve(classes.size() + own_words.size());
  for (const auto& [name, named] : classes) names.push_back(name);
  names.insert(names.end(), own_words.begin(), own_words.end());

  Needs needs;
  for (const Entry& word : words) {
    const std::size_t index = word.choice(names);
    if (index < classes.size()) {
      needs.problems = needs.problems & classes[index].second;
    } else {
      needs.own_words.push_back(names[index]);
    }
  }
  return needs;
}

Needs read_needs(MethodReader& reader, const std::vector<std::string>& own_words) {
  const std::optional<Entry> entry = reader.setting("needs");
  Needs needs = parse_needs(entry ? listed_values(*entry) : std::vector<Entry>{}, own_words);
  reader.method.needs = needs.problems;
  return needs;
}

std::string needs_text(ProblemClass problem_class) {
  const std::vector<std::string> words = problem_class.words();
  if (words.empty()) return "[]";
  const std::string list = '"' + joined(words, R"(", ")") + '"';
  return words.size() == 1 ? list : '[' + list + ']';
}

}  // namespace driftless::detail
