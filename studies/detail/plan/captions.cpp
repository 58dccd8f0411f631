#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/studies/detail/plan/captions.hpp>

namespace driftless::detail {
namespace {

/// The different texts that `word` makes of the runs, in their order, but for empty ones.
template <class Word>
std::vector<std::string> distinct_words(const std::vector<RunFacts>& runs, Word word) {
  std::vector<std::string> words;
  for (const RunFacts& run : runs) {
    std::string text = word(run);
    if (!text.empty() && std::ranges::find(words, text) == words.end())
      words.push_back(std::move(text));
  }
  return words;
}

/// "kepler:e=0.2" and "kepler:e=0.4" become "kepler:e=0.2" and "0.4".
std::vector<std::string> without_repeated_start(std::vector<std::string> names) {
  if (names.empty()) return names;
  const std::string start = names.front().substr(0, names.front().rfind('=') + 1);
  if (!std::ranges::all_of(names, [&](const std::string& name) {
        return name.rfind('=') + 1 == start.size() && name.starts_with(start);
      }))
    return names;
  for (std::size_t k = 1; k < names.size(); ++k) names[k].erase(0, start.size());
  return names;
}

std::optional<std::string> as_multiple_of_pi(const Constant& value) {
  const std::optional<Rational> factor = as_fraction(value / Constant::pi());
  if (!factor || *factor == 0 || factor->get_str().size() > 10) return std::nullopt;
  const mpz_class size = abs(factor->get_num());
  return fmt::format("{}{}\u03C0{}", *factor < 0 ? "-" : "", size == 1 ? "" : size.get_str(),
                     factor->get_den() == 1 ? "" : "/" + factor->get_den().get_str());
}

std::string precision_words(const RunFacts& run) {
  if (!run.precision) return "";
  const std::string name = run.precision->name();
  return name.ends_with("digits") ? replaced(name, " digits", "-digit") : name;
}

}  // namespace

std::string short_text(const Constant& value) {
  if (value.rational() == nullptr) {
    if (const std::optional<std::string> multiple = as_multiple_of_pi(value)) return *multiple;
  }
  const std::string fraction = value.rational() != nullptr ? value.text() : "";
  const std::string decimal = fmt::format("{:.6g}", value.to_double());
  const bool is_short =
      !fraction.empty() && fraction.size() <= 9 &&
      (fraction.starts_with("1/") || fraction.starts_with("-1/") ||
       fraction.size() < decimal.size() || fraction.find('/') == std::string::npos);
  return is_short ? fraction : decimal;
}

std::string as_typed(const std::string& text, const Constant& value) {
  constexpr std::size_t longest = 12;
  return text.size() <= longest && text.find_first_not_of("0123456789./-e") == std::string::npos
             ? text
             : short_text(value);
}

std::string listing(const std::vector<std::string>& items) {
  constexpr std::size_t most_named = 6;
  if (items.size() < 2) return joined(items);
  if (items.size() > most_named)
    return fmt::format("{}, {}, \u2026, {}", items[0], items[1], items.back());
  return joined({items.begin(), items.end() - 1}) + " and " + items.back();
}

std::string words_for(const std::vector<RunFacts>& runs) {
  const auto problems = without_repeated_start(distinct_words(
      runs, [](const RunFacts& run) { return run.problem ? run.problem->name() : ""; }));
  const auto steps =
      distinct_words(runs, [](const RunFacts& run) { return run.h ? short_text(*run.h) : ""; });
  const auto intervals = distinct_words(runs, [](const RunFacts& run) {
    return run.problem && run.t_end
               ? short_text(run.problem->t_start()) + " to " + short_text(*run.t_end)
               : "";
  });
  const auto precisions = distinct_words(runs, precision_words);
  std::string text = problems.empty() ? "" : " on " + listing(problems);
  if (!steps.empty()) text += ", with h = " + listing(steps);
  if (!intervals.empty()) text += ", from t = " + listing(intervals);
  const auto ends_short = [](const RunFacts& run) {
    return run.problem && run.h && run.t_end &&
           TimeGrid::until(run.problem->t_start(), *run.t_end, *run.h).last_step;
  };
  if (std::ranges::any_of(runs, ends_short)) text += " (the last step is shortened to end there)";
  if (!precisions.empty()) text += ", in " + listing(precisions) + " precision";
  return text;
}

std::string reference_name(const Problem& problem) {
  return problem.data().solution.empty() ? "a Taylor series reference solution"
                                         : "the exact solution";
}

std::string error_definition(const std::vector<RunFacts>& runs, const std::string& of,
                             std::size_t components, ErrorMeasure::Norm norm) {
  constexpr std::array norms{"Euclidean norm", "maximum norm", "root mean square"};
  const auto references = distinct_words(
      runs, [](const RunFacts& run) { return run.problem ? reference_name(*run.problem) : ""; });
  return fmt::format("The error is the {} of the difference {}from {}.",
                     components == 1 ? "absolute value" : norms.at(static_cast<std::size_t>(norm)),
                     of.empty() ? "" : "in " + of + " ", joined(references, " or "));
}

}  // namespace driftless::detail
