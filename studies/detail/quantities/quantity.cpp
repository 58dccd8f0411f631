#include <algorithm>

#include <fmt/format.h>

#include <driftless/studies/detail/quantities/quantity.hpp>

namespace driftless::detail {
namespace {

/// Element by element. A ratio leaves out 0/0, and is one number if all are the same.
Quantity combined(Quantity a, const Quantity& b, bool ratio) {
  if (!a.word.empty() || !b.word.empty() || a.numbers.size() != b.numbers.size()) {
    throw InputError("the two quantities cannot be compared");
  }
  Quantity result{
      .exact = a.exact && b.exact,
      .inconclusive = a.inconclusive || b.inconclusive || a.is_lower_bound || b.is_lower_bound,
      .is_at_rounding_level = a.is_at_rounding_level || b.is_at_rounding_level};
  for (std::size_t i = 0; i < a.numbers.size(); ++i) {
    if (!ratio) {
      result.numbers.emplace_back(a.numbers[i] - b.numbers[i]);
    } else if (b.numbers[i] != 0) {
      result.numbers.emplace_back(a.numbers[i] / b.numbers[i]);
    } else if (a.numbers[i] != 0) {
      return {.word = "not finite"};
    }
  }
  if (result.numbers.empty()) return {.word = "not finite"};
  if (std::ranges::count(result.numbers, result.numbers[0]) == std::ssize(result.numbers))
    result.numbers.resize(1);
  return result;
}

}  // namespace

const QuantityKind& quantity_kind(const Entry& name) {
  static const QuantityTable table = [] {
    QuantityTable all = measured_quantities();
    all.merge(run_quantities());
    all.merge(exact_quantities());
    return all;
  }();
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& [key, kind] : table) names.push_back(key);
  return table.at(names[name.choice(names)]);
}

Computation read_quantity(Settings& settings, const Entry* method) {
  const Entry& name = settings.at("quantity");
  const QuantityKind& kind = quantity_kind(name);
  settings.description = {.heading = name.text()};
  if (method == nullptr) return name.locate([&] { return kind.without_method(settings); });
  const auto prepare = [&](const Entry& of) {
    return of.locate([&] { return kind.of_method(settings, settings.scheme(of)); });
  };
  Computation compute = prepare(*method);
  for (const bool ratio : {true, false}) {
    const Entry* other = settings.find(ratio ? "over" : "minus");
    if (other == nullptr) continue;
    Settings::Description own = settings.description;
    compute = [compute, second = prepare(*other), ratio](const Progress& progress) {
      Quantity first = compute(progress);
      return combined(std::move(first), second(progress), ratio);
    };
    own.heading += fmt::format(" {} that of {}", ratio ? "over" : "minus", other->text());
    own.is_error = own.is_error && ratio;
    settings.description = std::move(own);
  }
  return compute;
}

}  // namespace driftless::detail
