#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/rounding/restorer.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/tuning/detail/demands.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/tuning/detail/polish.hpp>

namespace driftless::detail {
namespace {

/// The numbers get this many digits more than were asked for, so that rounding them costs none.
constexpr int spare_digits = 2;

/// The new text of each number that has moved, by its value and last place.
using NumberTexts = std::map<std::pair<Rational, Rational>, std::string>;

/// The replacements within one text, by where they start.
using Replacements = std::map<std::size_t, std::pair<std::size_t, std::string>, std::greater<>>;

void find_replacements(const Formula& formula, const std::string& text, const NumberTexts& numbers,
                       Replacements& found) {
  const auto replace = [&](const Formula& number, const Literal& literal) {
    const auto known = numbers.find({literal.value, literal.last_place});
    if (known != numbers.end()) found[number.offset] = {number.digits_end, known->second};
    return known != numbers.end();
  };
  if (formula.number) replace(formula, *formula.number);
  for (std::size_t k = 0; k < formula.operands.size(); ++k) {
    const Formula& operand = formula.operands[k];
    find_replacements(operand, text, numbers, found);
    if (formula.kind != Formula::Kind::product || k + 1 == formula.operands.size()) continue;
    const Formula& above = operand.unsigned_part();
    const Formula& below = formula.operands[k + 1];
    const std::optional<Literal> literal = long_fraction(operand, below);
    if (!literal || !replace(above, *literal)) continue;
    // Brackets between the two numbers have to stay.
    if (text.substr(above.digits_end, below.offset - above.digits_end).find_first_of("(),") ==
        std::string::npos) {
      found[above.offset].first = below.digits_end;
    } else {
      found[below.offset] = {below.digits_end, "1"};
    }
  }
}

Entry with_numbers(Entry document, const NumberTexts& numbers) {
  for (const FormulaEntry& entry : formulas_in(document)) {
    std::string& text = entry_at(document, entry.path).content;
    Replacements replacements;
    for (const Formula& formula : entry.formulas)
      find_replacements(formula, text, numbers, replacements);
    for (const auto& [begin, replacement] : replacements)
      text.replace(begin, replacement.first - begin, replacement.second);
  }
  if (const Entry* parameters = document.find("parameters");
      parameters == nullptr || parameters->find("digits") == nullptr)
    document.erase("digits");
  return document;
}

/// The readings to try, the tighter first. A published table may have fewer right digits than it
/// prints, but one that has lost a third of them holds a slip, which a fit would only hide.
std::vector<Reading> readings_to_polish(const std::vector<TypedNumber>& numbers) {
  const std::vector<Reading> own = readings_of(numbers);
  if (own.empty()) return {};
  const int typical = typical_digits(numbers);
  const int shortest = short_number_limit(numbers);
  std::vector<Reading> readings;
  for (int lost = 0; lost <= typical / 3; lost += 2) {
    Reading reading = own.back();
    reading.widening = power_of_ten(lost);
    reading.shortest = shortest;
    readings.push_back(reading);
    reading.shortest = 0;
    if (shortest > 0) readings.push_back(reading);
  }
  return readings;
}

class Polisher {
 public:
  Polisher(const Method& method, int digits, const Progress& progress)
      : method_(method),
        digits_(digits),
        system_(method, progress, true),
        demands_(demands_of(method)) {
    if (system_.resolution() > std::pow(10.0L, -digits - spare_digits)) {
      throw InputError(fmt::format(
          "{} has no series, and its measured conditions give {} digits at most", method.name(),
          static_cast<int>(-std::log10(system_.resolution())) - spare_digits - 1));
    }
  }

  /// Empty if the claimed orders are out of reach.
  [[nodiscard]] std::optional<Polished> attempt(const Reading& reading) const {
    // At a double root, the numbers have only half the digits of the residuals.
    Restorer restorer(system_, method_, {reading},
                      std::pow(10.0L, -2 * (digits_ + spare_digits) - 10));
    restorer.may_approximate = false;
    // The orders come first, so that no condition that holds by chance can stand in their way.
    for (const bool orders : {true, false}) {
      for (std::size_t set = 0; set < system_.sets().size(); ++set) {
        const Conditions& conditions = system_.sets()[set];
        const std::optional<int> claimed = claim_for(set);
        const bool is_order = conditions.property == ConditionKind::order;
        if (orders != (is_order && (set == first_order_set() || system_.companion(set)))) continue;
        if ((conditions.goes_on && !is_order && !claimed) ||
            !system_.is_needed(set, restorer.moves, restorer.tolerance()))
          continue;
        const int wanted = std::min(claimed.value_or(conditions.highest), conditions.highest);
        if (restorer.raise(set, wanted) < wanted && claimed && orders) return std::nullopt;
      }
    }
    if (restorer.tolerance() > Restorer::spread * std::pow(10.0L, -digits_)) return std::nullopt;
    return written(restorer);
  }

 private:
  [[nodiscard]] std::size_t first_order_set() const {
    std::size_t set = 0;
    while (set < system_.sets().size() &&
           !(system_.is_own(set) && system_.sets()[set].property == ConditionKind::order))
      ++set;
    return set;
  }

  [[nodiscard]] std::optional<int> claim_for(std::size_t set) const {
    if (!system_.is_own(set)) return std::nullopt;
    const ConditionKind property = system_.sets()[set].property;
    for (const Demand& demand : demands_) {
      if (demand.kind() == property && demand.property->companion == system_.companion(set))
        return demand.order();
    }
    return std::nullopt;
  }

  [[nodiscard]] Polished written(const Restorer& restorer) const {
    const MethodFile& file = *method_.data().file;
    if (restorer.moves.empty()) return {method_file_text(method_)};
    const std::vector<TypedNumber>& numbers = method_.data().numbers;
    const std::vector<Rational> uncertainties = restorer.uncertainties();
    const int shown = digits_ + spare_digits;
    NumberTexts texts;
    long double largest_change = 0;
    int right = shown;
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      const Literal& literal = numbers[k].literal;
      // A long decimal that was taken as exact gets zeros, or `verify` would take it as rounded.
      if (uncertainties[k] == 0 && literal.significant_digits < shortest_rounded_decimal) continue;
      largest_change =
          std::max(largest_change, std::abs(to_long_double(restorer.moves[k] / literal.value)));
      if (restorer.moves[k] != 0) {
        if (literal.significant_digits > 0 && uncertainties[k] != 0)
          right = std::min(right, static_cast<int>(literal.significant_digits));
        const long double first_place = std::floor(decimal_logarithm(literal.value)) + 1;
        right =
            std::min(right, static_cast<int>(first_place - decimal_logarithm(restorer.moves[k])));
      }
      const BigFloat value(literal.value + restorer.moves[k], bits_for_digits(shown) + 32);
      // A number that the conditions leave at a short value stays exact.
      const bool has_stayed =
          std::abs(to_long_double(restorer.moves[k] / literal.value)) < std::pow(10.0L, -shown);
      if (!has_stayed || literal.significant_digits >= shortest_rounded_decimal)
        texts[{literal.value, literal.last_place}] = value.text(shown);
    }

    return {fmt::format(
                "# Polished by driftless to {} digits. The first {} are those that were given; the "
                "further ones\n# are computed, by the least change that meets the claims.\n",
                digits_, right) +
                method_file_text(method_, with_numbers(file.document, texts)),
            largest_change, right};
  }

  const Method& method_;
  int digits_;
  ConditionSystem system_;
  std::vector<Demand> demands_;
};

[[noreturn]] void refuse_inner_numbers(const Method& method) {
  throw InputError(fmt::format(
      "{} has rounded numbers that are not in its own file; polish the method that it is built on",
      method.name()));
}

}  // namespace

Polished polish(const Method& method, int digits, const Progress& progress) {
  if (facts_of(method).step.only_precision)
    throw InputError(method.name() + " is code, and has no numbers to polish");
  const bool has_own_numbers = method.data().file && method.data().has_own_numbers;
  const std::vector<Reading> readings =
      has_own_numbers ? readings_to_polish(method.data().numbers) : std::vector<Reading>{};
  if (!readings.empty()) {
    const Polisher polisher(method, digits, progress);
    for (const Reading& reading : readings) {
      const std::optional<Polished> polished = polisher.attempt(reading);
      if (!polished) continue;
      const Method result = parse_method(polished->file, "polished.toml");
      // Only the method's own file is rewritten.
      if (method.underlying() && result.digits_given().value_or(digits) < digits)
        refuse_inner_numbers(method);
      if (!unmet_claim(result, false)) return *polished;
    }
  }
  std::optional<Finding> unmet = unmet_claim(method, true);
  if (unmet || !readings.empty()) return {.file = "", .unmet = std::move(unmet)};
  if (method.digits_given()) refuse_inner_numbers(method);
  return {.file = method_file_text(method), .is_exact = true};
}

}  // namespace driftless::detail
