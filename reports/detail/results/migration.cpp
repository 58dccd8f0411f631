#include <charconv>
#include <string_view>

#include <driftless/reports/detail/results/migration.hpp>
#include <driftless/verdicts/detail/reason.hpp>

namespace driftless::detail {
namespace {

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::optional<int> number_after(std::string_view text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return std::nullopt;
  int number = 0;
  const auto result =
      std::from_chars(text.data() + prefix.size(), text.data() + text.size(), number);
  if (result.ec != std::errc() || number < 0 || number >= Level::infinite) return std::nullopt;
  return number;
}

bool says_no(std::string_view text) {
  return text == "no" || text.starts_with("no to ") || text.starts_with("no for ") ||
         text.starts_with("no in ");
}

Level level_from_words(std::string_view text) {
  if (text.starts_with("every") || text.starts_with("yes")) return Level::every();
  if (says_no(text)) return Level::not_every();
  if (const auto order = number_after(text, "no, though to order "))
    return Level::not_every(*order);
  for (const char* prefix : {"", "only to order "}) {
    if (const auto order = number_after(text, prefix)) return Level::exactly(*order);
  }
  for (const char* prefix : {"at least ", "at least to order "}) {
    if (const auto order = number_after(text, prefix)) return Level::at_least(*order);
  }
  return Level::unknown();
}

Verdict::Scale scale_from_words(const Check& check) {
  using enum Verdict::Scale;
  if (check.property == "symmetric" || check.property.ends_with("-stable")) return yes_or_no;
  if (check.property == "symplectic" || check.property.starts_with("conserves ")) return holding;
  return says_no(check.obtained) || check.obtained.starts_with("yes") ? yes_or_no : order;
}

Level found_from_words(const Check& check) {
  const Level said = level_from_words(check.obtained);
  if (!check.level) return said;
  const int level = std::clamp(*check.level, 0, Level::infinite);
  if (said == Level::not_every() && mentions(check.exact, "no, though") &&
      !mentions(check.measured, "only to order"))
    return Level::not_every(level);
  return said.is_known() || said == Level::not_every() || said.lowest() != level
             ? Level::exactly(level)
             : said;
}

Verdict verdict_of_drift(const Check& check) {
  Verdict verdict{.scale = Verdict::Scale::inequality, .is_migrated = true};
  if (!check.expected.empty()) verdict.claimed = Level::every();
  if (check.status == Status::pass || check.status == Status::fail)
    verdict.found = Level::of(check.status == Status::pass);
  verdict.measured = {verdict.found, Verdict::Source::long_run};
  return verdict;
}

}  // namespace

std::optional<Verdict> verdict_from_words(const Check& check) {
  const bool has_routes = !check.exact.empty() || !check.measured.empty();
  if (!has_routes && !check.level && check.obtained != "not measured") return std::nullopt;
  if (check.property == "drift" && has_routes) return verdict_of_drift(check);

  Verdict verdict{
      .scale = scale_from_words(check), .found = found_from_words(check), .is_migrated = true};
  if (!check.expected.empty()) verdict.claimed = level_from_words(check.expected);
  if (!check.measured.empty()) verdict.measured = {level_from_words(check.measured)};
  if (!check.exact.empty()) {
    Verdict::Route& exact = verdict.exact.emplace(Verdict::Route{level_from_words(check.exact)});
    if (mentions(check.exact, " in general")) exact.level = exact.level.or_more();
    if (mentions(check.exact, " for ")) exact.level = exact.level.or_less();
    if (mentions(check.exact, " for constant S")) {
      exact.scope = {"constant-structure"};
      verdict.reasons.push_back({reason::NarrowerScope::code, ""});
    }
  }
  for (const auto& [code, start] : {std::pair{reason::NoSeries::code, "there is no series"},
                                    {reason::NearMiss::code, "a near miss"}}) {
    if (const std::size_t place = check.note.find(start); place != std::string::npos)
      verdict.reasons.push_back(
          {code, check.note.substr(place, check.note.find("; ", place) - place)});
  }
  return verdict;
}

}  // namespace driftless::detail
