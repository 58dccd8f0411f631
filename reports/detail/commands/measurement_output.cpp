#include <limits>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/verdict/reason_words.hpp>
#include <driftless/reports/detail/wording.hpp>

namespace driftless::detail {
namespace {

Json samples_json(const Convergence& convergence, bool left_out) {
  Json list = Json::array();
  for (const Sample& sample : convergence.samples) {
    if (sample.counts() == left_out) continue;
    list.push_back({{"h", sample.h},
                    {"error", static_cast<double>(sample.error)},
                    {"precision", sample.precision.name()}});
    if (left_out) list.back()["reason"] = sample.left_out;
  }
  return list;
}

bool tells_of_rounding(const Convergence& c) {
  return c.digits_given && is_worth_a_note(*c.digits_given);
}

std::string convergence_words(const Convergence& c, const char* if_vanishes = "") {
  std::string text = c.vanishes ? if_vanishes : level_words(Scale::order, level_of(c));
  if (tells_of_rounding(c) && c.conclusive()) text += " to the digits given";
  if (c.order) text += describe_evidence(c, 4);
  return c.note.empty() ? text : text + ": " + c.note;
}

/// These commands take the measured route, so it has data.
template <class Data>
const Data& data_of(const Finding& finding) {
  const auto* data = finding.measured_as<Data>();
  if (data == nullptr) throw std::logic_error("a measured verdict lacks its measurement");
  return *data;
}

std::string drift_note(const Finding& conjugacy) {
  std::string note;
  for (const reason::Any& why : conjugacy.measured ? conjugacy.measured->reasons : Reasons{})
    add_note(note, remark_on(why).text);
  return note;
}

std::string rise_words(const EnergyRise& rise) {
  if (rise.step == 0) return "";
  const std::string change = "H changed by " + scientific(rise.change, 4);
  if (rise.largest < 0)
    return fmt::format("{}, and fell in every step, by {} at least\n", change,
                       scientific(-rise.largest, 4));
  return fmt::format(
      "{}; its largest rise is {}, in step {} (t = {:.6g})\n{} the rounding bound {}\n", change,
      scientific(rise.largest, 4), rise.step, rise.time,
      rise.rising_steps == 0
          ? "no rise exceeds"
          : fmt::format("in {} of the steps, it rose by more than", rise.rising_steps),
      scientific(rise.rounding_bound, 2));
}

std::string growth_notes(const Drift& drift) {
  std::vector<std::string> notes;
  if (!drift.parasite.empty()) notes.push_back(drift.parasite);
  for (const InvariantDrift& each : drift.invariants) {
    if (!each.note.empty() && std::ranges::count(notes, each.note) == 0) notes.push_back(each.note);
  }
  return joined(notes, "; ");
}

}  // namespace

Json to_json(const OrderResult& result) {
  const auto& measurement = data_of<Measurement>(result.finding);
  const Convergence& decisive = measurement.decisive();
  Json json{{"order", or_null(result.finding.answer().order())},
            {"slope", or_null(decisive.slope)},
            {"problem", decisive.problem}};
  if (decisive.order && decisive.constant > 0)
    json["error_constant"] = static_cast<double>(decisive.constant);
  if (decisive.clearance) json["clearance"] = *decisive.clearance;
  if (decisive.digits_given) {
    json["digits_given"] = *decisive.digits_given;
    json["rounding"] = decisive.reading;
  }
  if (result.residuals) json["residual"] = static_cast<double>(result.residuals->first);
  if (const auto* hint = find_reason<reason::NearMiss>(result.finding.reasons))
    json["near_miss"] = remark_on(*hint).text;
  if (!decisive.samples.empty()) json["precision"] = decisive.samples.back().precision.name();
  if (!decisive.note.empty()) json["note"] = decisive.note;
  json["points"] = samples_json(decisive, false);
  json["excluded"] = samples_json(decisive, true);
  for (const Convergence& each : measurement.problems)
    json["problems"][each.problem] = or_null(each.order);
  json["verdict"] = to_json(verdict_of(result.finding));
  return json;
}

std::string to_text(const OrderResult& result) {
  const auto& measurement = data_of<Measurement>(result.finding);
  const Convergence& decisive = measurement.decisive();
  std::string text = fmt::format("order {}\n", convergence_words(decisive));
  if (tells_of_rounding(decisive)) text += decisive.reading + '\n';
  if (result.residuals && tells_of_rounding(decisive))
    text += fmt::format("as typed, the order conditions hold to {}\n",
                        scientific(result.residuals->second, 2));
  if (const auto* hint = find_reason<reason::NearMiss>(result.finding.reasons))
    text += remark_on(*hint).text + '\n';
  for (const Convergence& each : measurement.problems) {
    if (measurement.problems.size() > 1)
      text += fmt::format("  {:<16} {}\n", each.problem, convergence_words(each));
  }
  text += decisive.t_end
              ? fmt::format("\nerror at t = {:g} on {}:\n", *decisive.t_end, decisive.problem)
              : fmt::format("\nlocal error on {}:\n", decisive.problem);
  return text + decisive.table();
}

bool ConjugacyResult::is_conclusive() const {
  return symplecticity.answer().is_known() && data_of<SecularDrift>(conjugacy).conclusive();
}

Json to_json(const ConjugacyResult& result) {
  const Convergence& defect = data_of<Measurement>(result.symplecticity).decisive();
  const auto& drift = data_of<SecularDrift>(result.conjugacy);
  const std::string note = drift_note(result.conjugacy);
  Json json{{"pseudo_symplectic_order", or_null(result.symplecticity.answer().order())},
            {"conjugate_symplectic_order", or_null(result.conjugacy.answer().order())},
            {"slope", or_null(drift.slope)},
            {"conclusive", result.is_conclusive()},
            {"decided",
             drift.is_symplectic || is_decided(result.conjugacy.measured.value_or(Evidence{}))},
            {"note", note.empty() ? defect.note : note},
            {"rates", Json::array()}};
  for (const DriftRate& rate : drift.rates) {
    json["rates"].push_back({{"h", rate.h},
                             {"even", static_cast<double>(rate.even)},
                             {"odd", static_cast<double>(rate.odd)},
                             {"noise", static_cast<double>(rate.noise)},
                             {"precision", rate.precision.name()}});
  }
  if (defect.digits_given) {
    json["digits_given"] = *defect.digits_given;
    json["rounding"] = defect.reading;
  }
  if (const auto& run = result.error_growth) {
    const ErrorGrowth& growth = run->growth;
    json["error_growth"] = {{"h", run->h.to_double()},
                            {"early_exponent", or_null(growth.early_exponent)},
                            {"late_exponent", or_null(growth.late_exponent)},
                            {"note", growth.note}};
    json["error_growth"]["times"] = growth.times;
    json["error_growth"]["errors"] =
        std::vector<double>(growth.errors.begin(), growth.errors.end());
  }
  json["symplecticity_verdict"] = to_json(verdict_of(result.symplecticity));
  json["conjugacy_verdict"] = to_json(verdict_of(result.conjugacy));
  return json;
}

std::string to_text(const ConjugacyResult& result) {
  const Convergence& defect = data_of<Measurement>(result.symplecticity).decisive();
  const auto& drift = data_of<SecularDrift>(result.conjugacy);
  const std::string note = drift_note(result.conjugacy);
  std::string text = fmt::format(
      "pseudo-symplectic order     {}\nconjugate-symplectic order  {}{}{}\n",
      convergence_words(defect, "no defect detected"),
      drift.order
          ? fmt::format(
                "{} (slope {:.3f}){}", *drift.order, drift.slope.value_or(0),
                is_decided(result.conjugacy.measured.value_or(Evidence{})) ? ", decided" : "")
          : measured_words(result.conjugacy),
      note.empty() ? "" : ": ", note);
  if (tells_of_rounding(defect)) text += defect.reading + '\n';
  if (!drift.rates.empty()) text += "\nrate of the secular drift:\n" + drift.table();
  if (const auto& run = result.error_growth) {
    const auto power = [](std::optional<double> exponent) {
      return exponent ? fmt::format("t^{:.2f}", *exponent) : "?";
    };
    const ErrorGrowth& growth = run->growth;
    text += fmt::format("\nerror growth on {} with h = {}: {} early, {} late{}{}\n", run->problem,
                        run->h.text(), power(growth.early_exponent), power(growth.late_exponent),
                        growth.note.empty() ? "" : "; ", growth.note);
  }
  return text;
}

Json to_json(const DriftResult& result) {
  const Drift& drift = result.drift;
  Json json{{"invariants", Json::object()},
            {"steps", drift.steps},
            {"precision", result.precision.name()}};
  for (const InvariantDrift& each : drift.invariants) {
    const long double largest =
        std::min<long double>(each.max_error, std::numeric_limits<double>::max());
    json["invariants"][each.name] = {{"max_error", static_cast<double>(largest)},
                                     {"growth", to_string(each.growth)},
                                     {"rounding_bound", static_cast<double>(each.rounding_bound)}};
  }
  if (const std::optional<EnergyRise>& rise = drift.rise) {
    const auto finite = [](long double value) {
      constexpr long double most = std::numeric_limits<double>::max();
      return static_cast<double>(std::clamp(value, -most, most));
    };
    json["largest_rise"] = finite(std::max(rise->largest, 0.0L));
    json["dissipation"] = {{"change", finite(rise->change)},
                           {"largest_step_change", finite(rise->largest)},
                           {"step", rise->step},
                           {"t", rise->time},
                           {"rounding_bound", finite(rise->rounding_bound)},
                           {"rising_steps", rise->rising_steps}};
  }
  if (const std::string note = growth_notes(drift); !note.empty()) json["note"] = note;
  if (!drift.parasite.empty()) json["parasitic"] = drift.parasite;
  if (!drift.failure.empty()) json["error"] = drift.failure;
  return json;
}

std::string to_text(const DriftResult& result) {
  Table table{"", "", {"invariant", "largest error", "rounding bound", "growth"}, {}};
  for (const InvariantDrift& each : result.drift.invariants)
    table.rows.push_back({each.name, scientific(each.max_error, 4),
                          scientific(each.rounding_bound, 2), to_string(each.growth)});
  std::string last = fmt::format("{} steps in {}", result.drift.steps, result.precision.name());
  add_note(last, growth_notes(result.drift));
  return (table.rows.empty() ? "" : text_table(table)) +
         (result.drift.rise ? rise_words(*result.drift.rise) : "") + last + '\n';
}

}  // namespace driftless::detail
