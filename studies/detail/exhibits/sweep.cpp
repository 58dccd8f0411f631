// A sweep as a table and as a figure.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/studies/detail/exhibits/kinds.hpp>
#include <driftless/studies/detail/exhibits/sweep_reader.hpp>
#include <driftless/studies/detail/plan/plots.hpp>

namespace driftless::detail {
namespace {

struct SweptValue {
  Quantity quantity = {};
  /// Empty unless a step failed.
  std::string failure = {};

  [[nodiscard]] long double number(std::size_t k) const {
    return BigFloat(quantity.numbers[k], 64).to_long_double();
  }
  /// What stands in place of its numbers, if anything does.
  [[nodiscard]] std::string word() const {
    if (quantity.is_lower_bound) return "at least " + quantity.numbers.front().get_str();
    return quantity.inconclusive ? "inconclusive" : quantity.word;
  }
  [[nodiscard]] std::size_t size() const { return word().empty() ? quantity.numbers.size() : 0; }
};

std::vector<SweptValue> values_of(const Sweep::Series& series, const Progress& progress) {
  std::vector<SweptValue> values;
  for (const Computation& compute : series.computations) {
    try {
      values.push_back({compute(progress)});
    } catch (const NumericalError& failure) {
      values.push_back({.failure = failure.what()});
    }
  }
  return values;
}

std::size_t components_of(const std::vector<SweptValue>& values) {
  std::size_t count = 1;
  for (const SweptValue& value : values) count = std::max(count, value.size());
  return count;
}

std::string place_in(const Sweep& sweep, std::size_t i) {
  return sweep.parameter + " = " + sweep.values[i].text;
}

/// A column has one format, so that its digits line up.
std::function<std::string(long double)> format_for(const std::vector<SweptValue>& values,
                                                   std::size_t k, int digits, bool is_error) {
  long double low = HUGE_VALL;
  long double high = 0;
  bool is_whole = true;
  for (const SweptValue& value : values) {
    if (k >= value.size()) continue;
    const long double size = std::abs(value.number(k));
    is_whole = is_whole && value.quantity.exact && value.quantity.numbers[k].get_den() == 1;
    if (size > 0) low = std::min(low, size);
    high = std::max(high, size);
  }
  if (is_whole) return [](long double x) { return fmt::format("{:.0f}", x); };
  if (is_error || low < 0.01L || high >= 1e4L || high == 0 || high > 100 * low)
    return [digits](long double x) { return scientific(x, digits); };
  const int decimals = std::max(digits - 1 - static_cast<int>(std::floor(std::log10(low))), 0);
  return [decimals](long double x) {
    return fmt::format("{:.{}f}", static_cast<double>(x), decimals);
  };
}

std::string all_digits(const Quantity& quantity, std::size_t k,
                       std::optional<Precision> precision) {
  const Rational& number = quantity.numbers[k];
  if (quantity.exact && number.get_den() == 1) return number.get_str();
  const int digits = precision.value_or(Precision{}).digits() + 2;
  return BigFloat(number, bits_for_digits(digits + 5)).text(digits);
}

Table with_columns_of(Table table, const Sweep& sweep, const Sweep::Series& series, int digits,
                      const Progress& progress) {
  const std::vector<SweptValue> values = values_of(series, progress);
  const Settings::Description& what = sweep.description;
  const std::size_t components = components_of(values);
  for (std::size_t k = 0; k < components; ++k) {
    const auto format = format_for(values, k, digits, what.is_error);
    std::vector<TableCell> cells(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const SweptValue& value = values[i];
      const std::string label = series.label.empty() ? sweep.values[i].text : series.label;
      if (!value.failure.empty()) {
        cells[i] = TableCell::failed(table, label, value.failure);
      } else if (k >= value.size()) {
        cells[i] = {value.word(), value.word()};
      } else {
        cells[i] = {what.is_error ? full_digits(value.number(k))
                                  : all_digits(value.quantity, k, what.run.precision),
                    format(value.number(k))};
        if (value.quantity.is_at_rounding_level) cells[i].mark_rounding_level(table, label);
      }
    }
    const std::string name = sweep.series.size() > 1 ? series.label : what.heading;
    components > 1 ? add_column(table, name, std::to_string(k + 1), cells)
                   : add_column(table, "", name, cells);
  }
  return table;
}

Plot with_curves_of(Plot plot, const Sweep& sweep, const Sweep::Series& series, bool has_panels,
                    const std::vector<int>& slopes, const Progress& progress) {
  const std::vector<SweptValue> values = values_of(series, progress);
  const std::size_t components = components_of(values);
  const std::string label = series.label.empty() ? sweep.description.heading : series.label;
  const std::string panel = has_panels ? label : "";
  Curve rounding{"rounding level", Curve::Style::left_out, {}, "", panel};
  for (std::size_t k = 0; k < components; ++k) {
    Curve curve{components > 1 ? fmt::format("{} [{}]", label, k + 1) : label,
                Curve::Style::line_with_points,
                {},
                series.method,
                panel};
    for (std::size_t i = 0; i < values.size(); ++i) {
      const SweptValue& value = values[i];
      if (k < value.size()) {
        curve.points.emplace_back(sweep.values[i].number.value_or(0).to_double(), value.number(k));
        if (value.quantity.is_at_rounding_level) rounding.points.push_back(curve.points.back());
      } else {
        plot.remarks.push_back(
            value.failure.empty()
                ? fmt::format("For {} at {}, the value is \"{}\".", label, place_in(sweep, i),
                              value.word())
                : fmt::format("The run of {} failed at {}.", label, place_in(sweep, i)));
      }
    }
    std::ranges::sort(curve.points, std::greater());
    const std::vector<Curve> guides = guides_beside(curve, slopes);
    plot.curves.push_back(std::move(curve));
    plot.curves.insert(plot.curves.end(), guides.begin(), guides.end());
  }
  if (!rounding.points.empty()) plot.curves.push_back(std::move(rounding));
  return plot;
}

template <class Work>
void plan_each_series(StudyPlan& plan, Settings& settings,
                      const std::shared_ptr<const Sweep>& sweep, const std::string& id,
                      const Work& work) {
  const std::string task = task_of(settings);
  for (const Sweep::Series& series : sweep->series) {
    plan.add({series.label.empty() ? sweep->parameter : series.label, task,
              id + series.inputs + settings.inputs,
              [sweep, &series, work](const Progress& progress) {
                return work(*sweep, series, progress);
              },
              sweep->is_timed});
  }
}

}  // namespace

void plan_sweep_table(StudyPlan& plan, Settings& settings) {
  const auto sweep = std::make_shared<const Sweep>(read_sweep(settings));
  std::vector<std::string> full;
  std::vector<std::string> shown;
  for (const auto& [text, number] : sweep->values) {
    full.push_back(number ? fmt::format("{}", number->to_double()) : text);
    shown.push_back(number ? as_typed(text, *number) : text);
  }
  Table frame = read_table_frame(plan, settings, sweep->parameter, full, shown);
  if (frame.printed) frame.printed->caption = settings.text("caption", sweep->caption);
  const int digits = read_significant_digits(settings, sweep->description.is_error ? 3 : 4);
  plan_each_series(plan, settings, sweep, frame.id,
                   [=](const Sweep& all, const Sweep::Series& series, const Progress& progress) {
                     return Findings{
                         {}, {}, {with_columns_of(frame, all, series, digits, progress)}};
                   });
}

void plan_sweep_figure(StudyPlan& plan, Settings& settings) {
  const auto sweep = std::make_shared<const Sweep>(read_sweep(settings));
  for (const Sweep::Value& value : sweep->values) {
    if (value.number) continue;
    faulting_only(settings.entry(), [&] {
      throw InputError(fmt::format(
          "an axis needs numbers, and '{}' is none; a [[table]] takes any values", value.text));
    });
  }
  Plot frame = read_plot_frame(plan, settings);
  const bool is_over_h = sweep->parameter == "h";
  frame.log_x = is_over_h && sweep->values.front().number.value_or(0).sign() > 0;
  frame.log_y = sweep->description.is_error;
  read_axis_scales(frame, settings);
  complete_frame(frame, settings, is_over_h ? "step size h" : sweep->parameter,
                 sweep->description.heading, sweep->caption);
  const std::vector<int> slopes =
      frame.log_x && frame.log_y ? read_slopes(settings) : std::vector<int>{};
  plan_each_series(
      plan, settings, sweep, frame.id,
      [=, has_panels = settings.flag("panels")](const Sweep& all, const Sweep::Series& series,
                                                const Progress& progress) {
        return Findings{{}, {with_curves_of(frame, all, series, has_panels, slopes, progress)}, {}};
      });
}

}  // namespace driftless::detail
