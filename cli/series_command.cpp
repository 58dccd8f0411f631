#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/rounding/near_miss.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/studies/detail/plan/definition.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>
#include <driftless/studies/detail/verdict/row.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

/// Builds the JSON object and the text together, fact by fact.
class SeriesOutput {
 public:
  SeriesOutput(const Method& method, const SeriesVerdicts& verdicts, int max_order)
      : v_(verdicts), max_order_(max_order) {
    json["method"] = method.name();
    order(method, v_, "", "order");
    companion(method, detail::CompanionKind::embedded, "embedded_");
    companion(method, detail::CompanionKind::dense, "dense_");
    problem_classes(method);
    if (v_.symmetry) {
      json["symmetric"] = !v_.symmetry->order;
      verdict("symmetry_order", "symmetric to order", *v_.symmetry);
    }
    const bool admits_varying = std::ranges::any_of(v_.classes, &ClassOrder::varying_structure);
    const std::string scope = admits_varying ? " for constant S" : "";
    if (v_.energy) verdict("energy_order", "energy-preserving to order", *v_.energy, scope);
    if (v_.pseudo_symplectic)
      verdict("pseudo_symplectic_order", "pseudo-symplectic order", *v_.pseudo_symplectic, scope);
    if (v_.conjugate_symplectic) {
      verdict("conjugate_symplectic_order", "conjugate-symplectic order", *v_.conjugate_symplectic,
              scope);
    }
    arithmetic();
    classes();
    if (v_.stages) stages(*v_.stages);
    if (v_.stability) stability(*v_.stability);
    if (v_.error_norm) {
      json["error_norm"] = *v_.error_norm;
      line("norm of the leading error", fmt::format("{:.6g}", *v_.error_norm));
    }
    coefficients("leading_error", "leading error a(t) - 1/gamma(t)", v_.leading_error, 20);
    coefficients("conjugating_series", "conjugating series", v_.conjugating_series, 20);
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
  bool uncertain = false;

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
  void order(const Method& method, const SeriesVerdicts& of_method, const std::string& prefix,
             std::string_view label) {
    verdict(prefix + "order", label, of_method.order,
            of_method.order_scope.empty() ? "" : " for " + of_method.order_scope, &of_method);
    if (const std::optional<int> found = of_method.order.order)
      note(prefix + "near_miss",
           detail::near_miss(method, detail::ConditionKind::order, *found, {}));
  }

  void companion(const Method& method, detail::CompanionKind which, const std::string& prefix) {
    const std::optional<Method> other = detail::companion_of(method, which);
    if (!other) return;
    order(*other, analyse_series(*other, max_order_), prefix, detail::order_name(which));
    note(prefix + "note", other->description());
  }

  void problem_classes(const Method& method) {
    // A discrete gradient scheme has classes of another kind under that key.
    if (!v_.classes.empty()) return;
    constexpr std::array keys{"general", "separable", "quadratic"};
    const auto key_of = [&](detail::ProblemClass which) {
      return std::string(keys.at(std::ranges::find(detail::class_kinds, which.partition(),
                                                   [](const auto& kind) { return kind.second; }) -
                                 detail::class_kinds.begin()));
    };
    Json orders{{key_of(detail::facts_of(method).problem_class), json["order"]}};
    for (const auto& [kind, problem_class] : detail::class_kinds) {
      const std::optional<Method> other = detail::companion_of(method, kind);
      if (!other) continue;
      const std::string prefix = key_of(problem_class) + "_";
      order(*other, analyse_series(*other, max_order_), prefix,
            problem_class == detail::ProblemClass{} ? "order in general" : "order");
      orders[key_of(problem_class)] = json[prefix + "order"];
    }
    // What runs on separable problems only is made of drifts and kicks. Any two exact flows in
    // their place have the same order.
    if (orders.contains("separable") && !orders.contains("general"))
      orders["general"] = Json(orders["separable"]);
    json["orders"] = orders;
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
    if ((source != nullptr ? *source : v_).digits_given) value += " to the digits given";
    if (verdict.largest_residual > 0)
      value += fmt::format(" (residual {})", detail::scientific(verdict.largest_residual, 2));
    if (!verdict.criterion.empty()) value += ", since " + verdict.criterion;
    if (verdict.uncertain)
      value = "inconclusive: the rounding of the numbers may or may not explain the failure";
    uncertain = uncertain || verdict.uncertain;
    line(label, value);
    if (!verdict.failure) return;
    text += "    fails: " + detail::describe(*verdict.failure) + "\n";
    Json& failure = failures_[key];
    failure["trees"] = verdict.failure->trees;
    failure["needed"] = verdict.failure->needed;
    failure["found"] = verdict.failure->found;
  }

  void arithmetic() {
    json["checked_to"] = v_.checked_to;
    json["order_checked_to"] = v_.order_checked_to;
    json["conclusive"] = !uncertain;
    json["exact"] = !v_.working_digits;
    std::string kind = v_.working_digits
                           ? fmt::format("high precision, {} digits", *v_.working_digits)
                           : "exact rationals";
    if (v_.noise) {
      json["noise"] = *v_.noise;
      kind = "steps on the tree problem, to within the share " + detail::scientific(*v_.noise, 1);
    }
    json["arithmetic"] = kind;
    line("decided in", fmt::format("{}, on trees with up to {} vertices", kind, v_.checked_to));
    if (v_.digits_given) {
      json["digits_given"] = *v_.digits_given;
      json["residual"] = static_cast<double>(v_.order.residual);
      note("rounding", v_.reading);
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
    line("simplifying assumptions", detail::describe(facts));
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
         detail::joined(values) + (facts.real_distinct_eigenvalues ? " (real and distinct)" : ""));
  }

  void stability(const StabilityFunction& r) {
    json["stability_function"]["numerator"] = r.numerator;
    json["stability_function"]["denominator"] = r.denominator;
    json["a_stable"] = r.a_stable;
    line("stability function", detail::describe(r));
    json["l_stable"] = r.l_stable;
    const std::string yes = v_.digits_given ? "yes, to the digits given" : "yes";
    line("A-stable", r.a_stable ? yes : "no");
    line("L-stable", r.l_stable ? yes : "no");
    note("stability_note", r.note);
  }

  const SeriesVerdicts& v_;
  int max_order_;
  Json failures_ = Json::object();
  Json every_order_ = Json::object();
};

}  // namespace

int series_command(const Arguments& arguments) {
  const Method method = arguments.load(arguments.method);
  if (arguments.out) detail::check_report_folder(*arguments.out);
  std::vector<TreeCoefficient> listed;
  if (!arguments.coefficients.empty()) {
    const std::size_t kind = detail::choose(
        "series", arguments.coefficients,
        {"method", "inverse", "adjoint", "modified-equation", "modifying-integrator"});
    listed = b_series(method, static_cast<SeriesKind>(kind), arguments.max_order);
  }
  const SeriesVerdicts verdicts = analyse_series(method, arguments.max_order);
  SeriesOutput output(method, verdicts, arguments.max_order);
  output.coefficients("coefficients", arguments.coefficients, listed, listed.size());
  if (arguments.out) {
    Findings findings{{}, {}, {output.table}};
    if (std::optional<Plot> plot =
            verdicts.stability ? detail::stability_plot({{method.name(), *verdicts.stability}})
                               : std::nullopt)
      findings.plots.push_back(std::move(*plot));
    if (findings.plots.empty())
      message("there is no stability region to draw for " + method.name());
    write_with_warning(
        detail::results_of_one_job("The series of " + method.name(),
                                   detail::section_on(method, method.name(), method.description()),
                                   findings),
        *arguments.out, {});
    message("report: " + (std::filesystem::path(*arguments.out) / "index.html").string());
  }
  arguments.json ? print_json(output.json) : print(output.text);
  return output.uncertain ? check_failed : all_holds;
}

}  // namespace driftless::cli
