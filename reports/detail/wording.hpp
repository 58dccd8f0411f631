// Checks in words for people. results.json and the CSV tables keep the words for programs.
#pragma once

#include <string>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// A claim whose measurement the run left out, and which the trees do not decide.
bool is_unchecked_claim(const Check& check);
/// The reason of the check's verdict that has this code, or null.
const Verdict::Remark* find_remark(const Check& check, std::string_view code);

bool is_known_failure(const Check& check);

/// Whether a reader cares that the coefficients are rounded to this many digits.
bool is_worth_a_note(int digits_given);

/// It needs a look: it failed or was inconclusive, or it passed though it was known to fail.
bool is_unsettled(const Check& check);

/// A value that leads with its answer: "no; holds to order 2" for "only to order 2". That it holds
/// to the digits given is left to a note.
std::string plain_value(std::string value);
Table with_plain_values(Table table);
/// What both routes together have found.
std::string answer_of(const Check& check);

/// " to the digits given", " to 27 digits" if more are typed, or nothing.
std::string digits_words(const Check& check);

/// "pass", "fail", "measured only", "not checked", ...
std::string status_word(const Check& check);
/// "claimed 4, obtained 2", or for a baseline "was 4, now 2".
std::string contrast(const Check& check, const std::string& expected_label);
/// Its note. That of a row which holds does not speak of failure, nor of how the numbers were read.
std::string note_of(const Check& check);
/// For the row of an order: how rounded numbers were read. Else empty.
std::string rounding_note(const Check& check);
/// "412 pass, 3 erratum"
std::string tally(const std::vector<Check>& checks);

}  // namespace driftless::detail
