#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/wording.hpp>

namespace driftless::detail {

bool is_unchecked_claim(const Check& check) {
  return check.status == Status::not_applicable && check.verdict && check.verdict->claimed;
}

const Verdict::Remark* find_remark(const Check& check, std::string_view code) {
  if (!check.verdict) return nullptr;
  const auto found = std::ranges::find(check.verdict->reasons, code, &Verdict::Remark::code);
  return found == check.verdict->reasons.end() ? nullptr : &*found;
}

bool is_known_failure(const Check& check) { return check.known && check.status == Status::fail; }

bool is_worth_a_note(int digits_given) {
  // No other number of a report has this many digits.
  constexpr int beyond_interest = 50;
  return digits_given < beyond_interest;
}

bool is_unsettled(const Check& check) {
  return check.status == (check.known ? Status::pass : Status::fail) ||
         check.status == Status::inconclusive;
}

std::string plain_value(std::string value) {
  value = replaced(std::move(value), "only to order ", "no; holds to order ");
  value = replaced(std::move(value), "no, though to order ", "no; holds to order ");
  value = replaced(std::move(value), "at least to order ", "holds at least to order ");
  return replaced(std::move(value), " to the digits given", "");
}

Table with_plain_values(Table table) {
  for (std::vector<std::string>& row : table.rows) {
    for (std::string& cell : row) cell = plain_value(std::move(cell));
  }
  return table;
}

std::string answer_of(const Check& check) {
  const std::optional<Verdict>& verdict = check.verdict;
  const std::optional<int> order = verdict ? verdict->found.order() : std::nullopt;
  if (order && verdict->scale == Scale::yes_or_no &&
      find_remark(check, reason::RoutesDisagree::code) == nullptr)
    return fmt::format("no; holds to order {}", *order);
  return plain_value(check.obtained);
}

std::string digits_words(const Check& check) {
  if (!check.digits_given || !check.level) return "";
  if (find_remark(check, reason::FewerDigits::code) == nullptr) return " to the digits given";
  return fmt::format(" to {} digits", *check.digits_given);
}

std::string status_word(const Check& check) {
  if (is_known_failure(check)) return "known failure";
  if (check.known && check.status == Status::pass) return "unexpected pass";
  if (check.status != Status::not_applicable) return to_string(check.status);
  if (!check.verdict) return "measured only";
  const Verdict& verdict = *check.verdict;
  if (verdict.claimed ||
      (verdict.scale != Scale::inequality && says_nothing(verdict.scale, verdict.found)))
    return "not checked";
  // Where both routes have run, one has told nothing, or they would have been compared.
  return !verdict.exact || (verdict.measured && verdict.measured->level.is_known())
             ? "measured only"
             : "exact only";
}

std::string contrast(const Check& check, const std::string& expected_label) {
  if (check.subject == "baseline" && check.property != "regressions")
    return fmt::format("was {}, now {}", plain_value(check.expected), plain_value(check.obtained));
  return fmt::format(
      "{} {}, obtained {}{}", expected_label, check.expected.empty() ? "nothing" : check.expected,
      answer_of(check),
      check.digits_given && check.level && find_remark(check, reason::FewerDigits::code) == nullptr
          ? " to the digits given"
          : "");
}

std::string note_of(const Check& check) {
  if (is_unsettled(check)) return check.note;
  std::string note =
      replaced(check.note, "first failed condition: ", "the first condition that fails is ");
  if (!check.rounding.empty())
    note = replaced(replaced(note, "; " + check.rounding, ""), check.rounding, "");
  return note;
}

std::string rounding_note(const Check& check) {
  if (!check.digits_given || !is_worth_a_note(*check.digits_given) || check.property != "order")
    return "";
  return fmt::format("{}: {}. Its verdicts hold to the digits given", check.subject,
                     check.rounding);
}

std::string tally(const std::vector<Check>& checks) {
  std::vector<std::string> parts;
  for (const char* word : {"pass", "erratum", "known failure", "unexpected pass", "fail",
                           "inconclusive", "measured only", "exact only", "not checked"}) {
    const auto count = std::ranges::count_if(checks, [&](const Check& check) {
      return status_word(check) == word && !is_unchecked_claim(check);
    });
    if (count > 0) parts.push_back(fmt::format("{} {}", count, word));
  }
  if (const auto count = std::ranges::count_if(checks, is_unchecked_claim); count > 0)
    parts.push_back(fmt::format("{} {} not checked", count, count == 1 ? "claim" : "claims"));
  return parts.empty() ? "no checks" : joined(parts);
}

}  // namespace driftless::detail
