#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/wording.hpp>

namespace driftless::detail {

bool is_unchecked_claim(const Check& check) {
  return check.status == Status::not_applicable && !check.expected.empty() &&
         (check.obtained == "not measured" || !check.exact.empty());
}

bool is_unsettled(const Check& check) {
  return check.status == Status::fail || check.status == Status::inconclusive;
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
  const std::string answer = plain_value(check.obtained);
  const bool has_order = answer == "no" && check.level &&
                         (check.exact + check.measured).find("only to order") != std::string::npos;
  return has_order ? fmt::format("no; holds to order {}", check.level.value_or(0)) : answer;
}

std::string status_word(const Check& check) {
  if (check.status != Status::not_applicable) return to_string(check.status);
  if (is_unchecked_claim(check) || check.obtained == "not measured" ||
      check.obtained == "inconclusive")
    return "not checked";
  // Where both routes have run, one has told nothing, or they would have been compared.
  const bool is_for_fewer_problems =
      check.exact.ends_with(" for constant S") && check.measured.find('(') != std::string::npos;
  return check.exact.empty() || is_for_fewer_problems ? "measured only" : "exact only";
}

std::string contrast(const Check& check, const std::string& expected_label) {
  if (check.subject == "baseline" && check.property != "regressions")
    return fmt::format("was {}, now {}", plain_value(check.expected), plain_value(check.obtained));
  return fmt::format(
      "{} {}, obtained {}{}", expected_label, check.expected.empty() ? "nothing" : check.expected,
      answer_of(check),
      check.obtained.ends_with(" to the digits given") ? " to the digits given" : "");
}

std::string note_of(const Check& check) {
  if (is_unsettled(check)) return check.note;
  std::string note =
      replaced(check.note, "first failed condition: ", "the first condition beyond is ");
  if (!check.rounding.empty())
    note = replaced(replaced(note, "; " + check.rounding, ""), check.rounding, "");
  return note;
}

std::string rounding_note(const Check& check) {
  if (!check.digits_given || check.property != "order") return "";
  return fmt::format("{}: {}. Its verdicts hold to the digits given", check.subject,
                     check.rounding);
}

std::string tally(const std::vector<Check>& checks) {
  std::vector<std::string> parts;
  for (const char* word :
       {"pass", "erratum", "fail", "inconclusive", "measured only", "exact only", "not checked"}) {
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
