#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/studies/detail/exhibits/exhibit.hpp>
#include <driftless/studies/detail/exhibits/sweep_reader.hpp>

namespace driftless::detail {
namespace {

/// The key that has the braces. Several step sizes may also stand in an array.
const Entry& swept_entry(Settings& settings) {
  std::vector<const Entry*> swept;
  for (const char* key : {"h", "problem", "method"}) {
    const Entry* entry = settings.entry().find(key);
    if (entry == nullptr) continue;
    const std::vector<Entry> items = entry->list();
    const auto has_braces = [](const Entry& item) {
      return item.text().find('{') != std::string::npos;
    };
    if (std::ranges::any_of(items, has_braces) || (entry->key == "h" && items.size() > 1))
      swept.push_back(entry);
  }
  faulting_only(settings.entry(), [&] {
    if (swept.empty())
      throw InputError(
          "a sweep needs braces in one of `h`, `problem` and `method`, as in h = \"1/{10,20,40}\" "
          "or problem = \"kepler:e={0.2,0.4}\"");
    if (swept.size() > 1)
      throw InputError(fmt::format(
          "a sweep has braces in one key, but here both `{}` and `{}` have them{}", swept[0]->key,
          swept[1]->key,
          swept[1]->key == "method" ? "; write `methods` for a column or a curve for each" : ""));
  });
  return *swept.front();
}

/// How the texts of a sweep differ.
struct Variation {
  std::string parameter;
  std::vector<std::string> values = {};
  /// What they have in common, as the name of a method.
  std::string rest = {};
};

/// Names that differ in the value of one option are a sweep over that option.
Variation variation_of(const std::vector<Entry>& names) {
  const auto options_of = [](const Entry& name) {
    return split(replaced(name.text(), ":", ","), ',');
  };
  Variation whole{names.front().key};
  std::ranges::transform(names, std::back_inserter(whole.values), &Entry::text);
  const std::vector<std::string> first = options_of(names.front());
  const auto place = static_cast<std::size_t>(
      std::ranges::mismatch(first, options_of(names.back())).in1 - first.begin());
  const std::size_t equals = place < first.size() ? first[place].find('=') : std::string::npos;
  if (equals == std::string::npos) return whole;
  Variation option{first[place].substr(0, equals)};
  for (const Entry& name : names) {
    std::vector<std::string> own = options_of(name);
    if (own.size() != first.size() || !own[place].starts_with(option.parameter + "=")) return whole;
    option.values.push_back(std::exchange(own[place], first[place]).substr(equals + 1));
    if (own != first) return whole;
  }
  std::size_t start = 0;
  for (std::size_t k = 0; k < place; ++k) start += first[k].size() + 1;
  option.rest = names.front().text();
  const bool is_last = start + first[place].size() == option.rest.size();
  option.rest.erase(is_last && start > 0 ? start - 1 : start, first[place].size() + 1);
  return option;
}

std::optional<Constant> number_in(const std::string& text) try {
  return read_constant(Entry::given("", "", text));
} catch (const InputError&) {
  return std::nullopt;
}

/// The names for each series and value. An entry is null where the quantity takes no method.
using NamesOfSeries = std::vector<std::vector<const Entry*>>;

/// Each pattern in `method` is one series.
NamesOfSeries swept_methods(Settings& settings, const Entry& swept, Sweep& sweep,
                            Variation& variation) {
  NamesOfSeries names;
  for (const Entry& pattern : swept.kind == Entry::Kind::array
                                  ? std::span<const Entry>(swept.children)
                                  : std::span(&swept, 1)) {
    const std::vector<Entry>& expanded = settings.context().expanded(pattern);
    const Variation own = variation_of(expanded);
    if (!names.empty() && own.values != variation.values)
      faulting_only(
          pattern, [] { throw InputError("the braces of all methods must hold the same values"); });
    variation = own;
    sweep.series.push_back({own.rest, own.rest});
    names.emplace_back();
    for (const Entry& name : expanded) names.back().push_back(&name);
  }
  return names;
}

NamesOfSeries fixed_methods(Settings& settings, Sweep& sweep, std::size_t values) {
  NamesOfSeries names;
  if (quantity_kind(settings.at("quantity")).of_method == nullptr) {
    sweep.series.emplace_back();
    return {std::vector<const Entry*>(values)};
  }
  for (const Entry& name :
       settings.list(settings.entry().find("methods") != nullptr ? "methods" : "method")) {
    sweep.series.push_back({name.text(), settings.context().method(name).name()});
    names.emplace_back(values, &name);
  }
  return names;
}

std::string sweep_caption(const Sweep& sweep, const std::vector<RunFacts>& runs) {
  std::vector<std::string> labels;
  for (const Sweep::Series& series : sweep.series) {
    if (!series.label.empty()) labels.push_back(series.label);
  }
  const std::string& definition = sweep.description.definition;
  return fmt::format("The {} against {}{}{}.{}{}", sweep.description.heading, sweep.parameter,
                     labels.size() == 1 ? ", for " + labels.front() : "", words_for(runs),
                     definition.empty() ? "" : " ", definition);
}

}  // namespace

Sweep read_sweep(Settings& settings) {
  const Entry& swept = swept_entry(settings);
  const bool is_over_methods = swept.key == "method";
  const std::vector<Entry>& values = settings.list(swept.key);
  Sweep sweep;
  Variation variation = variation_of(values);
  const NamesOfSeries names = is_over_methods ? swept_methods(settings, swept, sweep, variation)
                                              : fixed_methods(settings, sweep, values.size());
  require_within_limits(settings, names.size(), names.size() * variation.values.size());
  sweep.parameter = variation.parameter;
  for (const std::string& text : variation.values) sweep.values.push_back({text, number_in(text)});
  std::vector<std::string> labels;
  std::ranges::transform(sweep.series, std::back_inserter(labels), &Sweep::Series::label);
  labels = read_labels(settings, labels, "method");

  settings.marks_rounding = true;
  sweep.is_timed = quantity_kind(settings.at("quantity")).timed;
  const std::string common_inputs = settings.inputs;
  std::vector<RunFacts> runs;
  for (std::size_t k = 0; k < names.size(); ++k) {
    Sweep::Series& series = sweep.series[k];
    series.label = labels[k];
    for (std::size_t i = 0; i < names[k].size(); ++i) {
      if (!is_over_methods) settings.choose(values[i]);
      series.computations.push_back(read_quantity(settings, names[k][i]));
      if (k == 0) runs.push_back(settings.description.run);
    }
    series.inputs = std::exchange(settings.inputs, common_inputs);
  }
  sweep.description = settings.description;
  sweep.caption = sweep_caption(sweep, runs);
  return sweep;
}

}  // namespace driftless::detail
