#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/verdict/reason_words.hpp>
#include <driftless/reports/detail/wording.hpp>

namespace driftless::detail {
namespace {

bool tells_of_rounding(const SeriesVerdicts& v) {
  return v.digits_given && is_worth_a_note(*v.digits_given);
}

/// Builds the JSON object and the text together, fact by fact.
class SeriesOutput {
 public:
  explicit SeriesOutput(const SeriesResult& result) : v_(result.parts.front().verdicts) {
    json["method"] = result.method;
    order(result.parts.front(), "", "order");
    further_weights(result);
    problem_classes(result);
    json["effective_order"] = Json();
    if (const ExactVerdict* effective =
            result.effective_order ? result.effective_order->exact.as<ExactVerdict>() : nullptr)
      verdict("effective_order", "effective order", *effective,
              v_.order_scope.empty() ? "" : " for " + v_.order_scope);
    if (result.symmetry) symmetry(*result.symmetry);
    const bool admits_varying = std::ranges::any_of(v_.classes, &ClassOrder::varying_structure);
    const std::string scope = admits_varying ? " for constant S" : "";
    if (v_.energy) verdict("energy_order", "energy-preserving to order", *v_.energy, scope);
    if (v_.pseudo_symplectic)
      verdict("pseudo_symplectic_order", "pseudo-symplectic order", *v_.pseudo_symplectic, scope);
    if (v_.conjugate_symplectic) {
      verdict("conjugate_symplectic_order", "conjugate-symplectic order", *v_.conjugate_symplectic,
              scope);
    }
    arithmetic(result.is_conclusive());
    classes();
    if (v_.stages) stages(*v_.stages);
    if (v_.stability) stability(*v_.stability);
    json["zero_stable"] = true;
    if (result.has_memory) multistep(v_.multistep);
    for (const char* key : {"a_alpha", "real_interval", "imaginary_interval", "ssp_coefficient"})
      json[key] = Json();
    if (result.extents) extents(*result.extents);
    if (result.stiff_order) stiff_order(*result.stiff_order);
    if (v_.error_norm) {
      json["error_norm"] = *v_.error_norm;
      line("norm of the leading error", fmt::format("{:.6g}", *v_.error_norm));
    }
    coefficients("leading_error", "leading error a(t) - 1/gamma(t)", v_.leading_error, 20);
    coefficients("conjugating_series", "B-series of the change of coordinates",
                 v_.conjugating_series, 20);
    coefficients("coefficients",
                 result.listed_kind + ", as a(t) in y + sum of h^|t| a(t)/sigma(t) F(t)",
                 result.listed, result.listed.size());
  }

  void coefficients(const std::string& key, const std::string& title,
                    const std::vector<TreeCoefficient>& list, std::size_t most_shown) {
    if (list.empty()) return;
    text += fmt::format("\n{}:\n", title);
    // An ordered object would search all its keys at each of thousands of trees.
    Json entries = Json::array();
    for (const TreeCoefficient& entry : list) {
      entries.push_back({{"tree", entry.tree}, {"value", entry.text}});
      if (entry.noise > 0) entries.back()["noise"] = entry.noise;
      if (entries.size() <= most_shown) text += fmt::format("  {:<28}{}\n", entry.tree, entry.text);
    }
    json[key] = entries;
    if (list.size() > most_shown)
      text += fmt::format("  and {} more; --json has all\n", list.size() - most_shown);
  }

  Json json;
  std::string text;
  Table table{"series", "From the trees", {"property", "verdict"}, {}};

 private:
  void line(std::string_view label, std::string_view value) {
    text += fmt::format("{:<30}{}\n", label, value);
    table.rows.push_back({std::string(label), std::string(value)});
  }

  void note(const std::string& key, const std::string& sentence) {
    if (sentence.empty()) return;
    json[key] = sentence;
    text += "    " + sentence + "\n";
  }

  /// `prefix` goes before the keys of the JSON object.
  void order(const SeriesResult::Part& part, const std::string& prefix, std::string_view label) {
    const SeriesVerdicts& own = part.verdicts;
    verdict(prefix + "order", label, own.order,
            own.order_scope.empty() ? "" : " for " + own.order_scope, &own);
    if (part.near_miss) note(prefix + "near_miss", remark_on(*part.near_miss).text);
  }

  void further_weights(const SeriesResult& result) {
    for (const SeriesResult::Part& part : result.parts) {
      if (!part.companion || is_for_another_class(*part.companion)) continue;
      const std::string prefix = part.companion == CompanionKind::embedded ? "embedded_" : "dense_";
      order(part, prefix, order_property(*part.companion).name);
      std::string remark = part.note;
      if (part.companion == CompanionKind::embedded && result.is_blind_to_linear_problems)
        add_note(remark, remark_on(reason::BlindToLinearProblems{}).text);
      note(prefix + "note", remark);
    }
  }

  void problem_classes(const SeriesResult& result) {
    // A discrete gradient scheme has classes of another kind under that key.
    if (!v_.classes.empty()) return;
    constexpr std::array keys{"general", "separable", "quadratic"};
    Json orders = Json::object();
    for (std::size_t k = 0; k < class_kinds.size(); ++k) {
      const auto& [kind, problems] = class_kinds.at(k);
      if (problems == result.problem_class.partition()) orders[keys.at(k)] = json["order"];
      const auto part = std::ranges::find(result.parts, kind, &SeriesResult::Part::companion);
      if (part == result.parts.end()) continue;
      const std::string prefix = std::string(keys.at(k)) + "_";
      order(*part, prefix, kind == CompanionKind::general ? "order in general" : "order");
      orders[keys.at(k)] = json[prefix + "order"];
    }
    // What runs on separable problems only is made of drifts and kicks. Any two exact flows in
    // their place have the same order.
    if (orders.contains("separable") && !orders.contains("general"))
      orders["general"] = Json(orders["separable"]);
    json["orders"] = orders;
  }

  void symmetry(const Finding& finding) {
    const std::optional<bool> holds = finding.answer().holds();
    json["symmetric"] = or_null(holds);
    if (v_.symmetry) verdict("symmetry_order", "symmetric to order", *v_.symmetry);
    if (finding.measured) line("symmetric, by measurement", plain_value(measured_words(finding)));
    json["symmetry_verdict"] = to_json(verdict_of(finding));
  }

  static std::string order_text(const ExactVerdict& verdict) {
    if (verdict.order) return std::to_string(*verdict.order);
    if (verdict.every_order == true) return "every";
    return fmt::format("at least {}{}", verdict.checked_to,
                       verdict.every_order ? ", but not every" : "");
  }

  void verdict(const std::string& key, std::string_view label, const ExactVerdict& verdict,
               const std::string& scope = "", const SeriesVerdicts* source = nullptr) {
    json[key] = verdict.uncertain ? Json() : or_null(verdict.order);
    if (verdict.every_order) every_order_[key] = *verdict.every_order;
    std::string value = order_text(verdict) + scope;
    const bool is_rounded = tells_of_rounding(source != nullptr ? *source : v_);
    if (is_rounded) value += " to the digits given";
    if (is_rounded && verdict.largest_residual > 0)
      value += fmt::format(" (residual {})", scientific(verdict.largest_residual, 2));
    if (!verdict.criterion.empty()) value += ", since " + verdict.criterion;
    if (verdict.uncertain)
      value = "inconclusive: the rounding of the numbers may or may not explain the failure";

    line(label, value);
    if (!verdict.failure) return;
    text += "    fails: " + describe(*verdict.failure) + "\n";
    Json& failure = failures_[key];
    failure["trees"] = verdict.failure->trees;
    failure["needed"] = verdict.failure->needed;
    failure["found"] = verdict.failure->found;
  }

  void arithmetic(bool is_conclusive) {
    json["checked_to"] = v_.checked_to;
    json["order_checked_to"] = v_.order_checked_to;
    json["conclusive"] = is_conclusive;
    json["exact"] = !v_.working_digits;
    std::string kind = v_.working_digits
                           ? fmt::format("high precision, {} digits", *v_.working_digits)
                           : "exact rationals";
    if (v_.noise) {
      json["noise"] = *v_.noise;
      kind = "steps on the tree problem, with a relative error of " + scientific(*v_.noise, 1);
    }
    json["arithmetic"] = kind;
    line("decided in", fmt::format("{}, on trees with up to {} vertices", kind, v_.checked_to));
    if (v_.digits_given) {
      json["digits_given"] = *v_.digits_given;
      json["residual"] = static_cast<double>(v_.order.residual);
      json["rounding"] = v_.reading;
      if (tells_of_rounding(v_)) note("rounding", v_.reading);
    }
    if (!v_.order_scope.empty()) json["order_scope"] = v_.order_scope;
    json["failed_conditions"] = failures_;
    json["every_order"] = every_order_;
  }

  void classes() {
    for (const ClassOrder& each : v_.classes) {
      const char* structure = each.varying_structure ? "varying" : "constant";
      json["orders"][structure][each.gradients] = or_null(each.verdict.order);
      line(fmt::format("{} S, {} gradient", structure, each.gradients),
           "order " + order_text(each.verdict));
    }
  }

  void stages(const StageFacts& facts) {
    json["simplifying_assumptions"] = {
        {"B", or_null(facts.b)}, {"C", or_null(facts.c)}, {"D", or_null(facts.d)}};
    line("simplifying assumptions", describe(facts));
    json["stage_order"] = or_null(facts.stage_order());
    if (const std::optional<int> order = facts.stage_order())
      line("stage order", std::to_string(*order));
    if (!facts.symmetric_matrix) return;
    json["symmetric_matrix"] = *facts.symmetric_matrix;
    line("M is symmetric", *facts.symmetric_matrix ? "yes" : "no");
    std::vector<std::string> values;
    for (const auto& [re, im] : facts.eigenvalues) {
      json["eigenvalues"].push_back({{"re", re.to_double()}, {"im", im.to_double()}});
      values.push_back(
          re.text(12) +
          (im.is_zero() ? ""
                        : fmt::format(" {} {}i", im > BigFloat() ? '+' : '-', abs(im).text(12))));
    }
    json["real_distinct_eigenvalues"] = facts.real_distinct_eigenvalues;
    line("eigenvalues of E",
         joined(values) + (facts.real_distinct_eigenvalues ? " (real and distinct)" : ""));
  }

  void stability(const StabilityFunction& r) {
    json["stability_function"]["numerator"] = r.numerator;
    json["stability_function"]["denominator"] = r.denominator;
    json["a_stable"] = r.a_stable;
    line("stability function", describe(r));
    json["l_stable"] = r.l_stable;
    const std::string yes = tells_of_rounding(v_) ? "yes, to the digits given" : "yes";
    line("A-stable", r.a_stable ? yes : "no");
    line("L-stable", r.l_stable ? yes : "no");
    note("stability_note", r.note);
  }

  void multistep(const std::optional<MultistepFacts>& facts) {
    note("memory_note",
         "the orders above are those of the underlying one-step method, and do not see the start");
    json["zero_stable"] = facts ? Json(facts->zero_stable) : Json();
    if (!facts) return;
    line("zero-stable", facts->zero_stable ? "yes" : "no, so it does not converge");
    if (!facts->is_linear()) return;
    json["error_constant"] = facts->error_constant.empty() ? Json() : Json(facts->error_constant);
    if (!facts->error_constant.empty()) line("error constant", facts->error_constant);

    json["a_stable"] = facts->a_stable();
    json["l_stable"] = facts->l_stable();
  }

  void extents(const StabilityExtents& found) {
    const auto length = [&](const char* key, std::string_view label, double value) {
      json[key] = std::isinf(value) ? Json("inf") : Json(value);
      line(label, std::isinf(value) ? "unbounded" : fmt::format("{:.12g}", value));
    };
    json["a_alpha"] = or_null(found.a_alpha);
    line("A(alpha)-stable",
         found.a_alpha ? fmt::format("alpha = {:.8g} degrees", *found.a_alpha) : "no");
    length("real_interval", "real stability interval", found.real_interval);
    length("imaginary_interval", "imaginary stability interval", found.imaginary_interval);
    if (found.ssp_coefficient) length("ssp_coefficient", "SSP coefficient", *found.ssp_coefficient);
  }

  void stiff_order(const Finding& finding) {
    const Level level = finding.answer();
    json["stiff_order"] = or_null(level.order());
    if (level != Level::unknown())
      line("stiff order", level_words(Scale::order, level) +
                              (finding.exact.level == level ? "" : ", by measurement"));
  }

  const SeriesVerdicts& v_;

  Json failures_ = Json::object();
  Json every_order_ = Json::object();
};

}  // namespace

bool SeriesResult::is_conclusive() const {
  const SeriesVerdicts& own = parts.front().verdicts;
  return std::ranges::none_of(parts,
                              [](const Part& part) { return part.verdicts.order.uncertain; }) &&
         std::ranges::none_of(
             std::array{&own.symmetry, &own.energy, &own.pseudo_symplectic,
                        &own.conjugate_symplectic},
             [](const auto* verdict) { return *verdict && (*verdict)->uncertain; });
}

Json to_json(const SeriesResult& result) { return SeriesOutput(result).json; }

std::string to_text(const SeriesResult& result) { return SeriesOutput(result).text; }

Table to_table(const SeriesResult& result) { return SeriesOutput(result).table; }

}  // namespace driftless::detail
