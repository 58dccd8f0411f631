#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/file/expectation.hpp>

namespace driftless::detail {
namespace {

void flatten(const Entry& entry, std::vector<Entry>& values) {
  if (entry.kind != Entry::Kind::array) return values.push_back(entry);
  for (const Entry& child : entry.array()) flatten(child, values);
}

std::string word_in(const Entry& entry) {
  std::string word = lower_case(trimmed(entry.text()));
  if (word == "true" || word == "false") return word == "true" ? "yes" : "no";
  return word == "yes" || word == "no" || word == "every" || word == "none" ? word : "";
}

}  // namespace

Expectation::Expectation(Settings& settings, std::size_t index, std::size_t count)
    : tolerance_(settings.optional_constant("tolerance")),
      below_(settings.optional_constant("below")),
      above_(settings.optional_constant("above")) {
  std::vector<std::string> limits;
  if (tolerance_) limits.push_back("relative tolerance " + settings.text("tolerance"));
  if (above_) limits.push_back("above " + settings.text("above"));
  if (below_) limits.push_back("below " + settings.text("below"));
  limits_text_ = joined(limits);
  const Entry* expected = below_ || above_ ? settings.find("expected") : &settings.at("expected");
  const Entry* printed = settings.find("printed");
  if (printed != nullptr && expected != nullptr)
    printed->fail("is shown in place of `expected`, beside `below` or `above`; give only one");
  is_tested_ = expected != nullptr;
  const Entry* given = is_tested_ ? expected : printed;
  if (given == nullptr) return;
  if (count > 1 && given->kind == Entry::Kind::array) {
    given = &given->array(count, "one for each method")[index];
  }
  std::vector<Entry> entries;
  flatten(*given, entries);
  if (entries.empty()) given->fail("expected at least one value");
  for (const Entry& entry : entries) {
    word_ = entries.size() == 1 ? word_in(entry) : "";
    typed_.push_back(word_.empty() ? entry.text() : word_);
    if (!word_.empty()) continue;
    const std::shared_ptr<const Literal> number = parse_formula(entry).unsigned_part().number;
    values_.push_back({read_constant(entry), number ? Rational(number->last_place / 2) : 0});
    if (number) digits_ = std::max(digits_, number->significant_digits);
  }
}

bool Expectation::is_met_by(const Quantity& quantity) const {
  return is_within_bounds(quantity) && (!is_tested_ || is_equal_to(quantity));
}

bool Expectation::is_within_bounds(const Quantity& quantity) const {
  if (!below_ && !above_) return true;
  // Of the words, only "every" has a size.
  if (!quantity.word.empty()) return quantity.word == "every" && !below_;
  if (quantity.is_lower_bound && below_) return false;
  Rational size;
  for (const Rational& number : quantity.numbers) size = std::max<Rational>(size, abs(number));
  return (!below_ || (*below_ - size).sign() > 0) && (!above_ || (size - *above_).sign() > 0);
}

bool Expectation::is_equal_to(const Quantity& quantity) const {
  if (!word_.empty() || !quantity.word.empty()) return word_ == quantity.word;
  if (quantity.is_lower_bound) return false;
  return std::ranges::equal(values_, quantity.numbers,
                            [&](const Value& wanted, const Rational& found) {
                              const Constant size = wanted.number * wanted.number.sign();
                              Constant slack = tolerance_ ? *tolerance_ * size : wanted.slack;
                              // An irrational is known to the working precision only.
                              if (slack.is_zero() && !quantity.exact)
                                slack = size * pow(Constant(10), -40);
                              const Constant miss = wanted.number - found;
                              return (slack - miss * miss.sign()).sign() >= 0;
                            });
}

bool Expectation::is_left_open_by(const Quantity& quantity) const {
  if (!quantity.is_lower_bound || is_met_by(quantity)) return false;
  const Rational& bound = quantity.numbers.front();
  if (below_ && (*below_ - bound).sign() <= 0) return false;
  if (!is_tested_) return true;
  return word_.empty() ? (values_.front().number - bound).sign() >= 0 : word_ == "every";
}

std::string Expectation::text() const {
  if (typed_.empty() || limits_text_.empty()) return joined(typed_) + limits_text_;
  return fmt::format("{} ({})", joined(typed_), limits_text_);
}

std::string Expectation::show(const Quantity& quantity) const {
  if (quantity.inconclusive) return "inconclusive";
  if (!quantity.word.empty()) return quantity.word;
  if (quantity.is_lower_bound) return "at least " + quantity.numbers.front().get_str();
  const bool decimals =
      std::ranges::any_of(values_, [](const Value& value) { return value.slack != 0; });
  int digits = decimals || values_.empty() ? digits_ + 2 : 12;
  if (tolerance_ && tolerance_->to_double() > 0) {
    digits = std::clamp(3 - static_cast<int>(std::log10(tolerance_->to_double())), 3, 300);
  }
  std::vector<std::string> parts;
  for (const Rational& number : quantity.numbers) {
    const bool as_fraction = quantity.exact && !decimals && number.get_str().size() <= 40;
    parts.push_back(as_fraction ? number.get_str()
                                : BigFloat(number, bits_for_digits(digits + 10)).text(digits));
  }
  return joined(parts);
}

}  // namespace driftless::detail
