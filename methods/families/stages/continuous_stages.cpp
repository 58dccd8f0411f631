#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/families/stages/equations.hpp>

// A continuous stage Y(s) is defined by an integral over itself. If it is a polynomial in s, its
// values at a few points define it, and those are stages like any other.

namespace driftless::detail {
namespace {

/// Evenly spaced points are well conditioned up to this degree.
constexpr std::size_t highest_degree = 12;

class StageFunctions {
 public:
  explicit StageFunctions(const std::vector<StageDefinition>& stages) {
    for (const StageDefinition& stage : stages) stages_[stage.name] = &stage;
  }

  /// Whether it comes back to itself without passing a stage that could be solved for.
  [[nodiscard]] bool calls_itself(const StageDefinition& function) const {
    std::set<std::string> reached;
    for (std::vector open{&function}; !open.empty();) {
      const StageDefinition* next = open.back();
      open.pop_back();
      visit_parts(next->value, [&](const Formula& part) {
        const auto stage = stages_.find(part.name);
        if (stage != stages_.end() && has_no_one_value(*stage->second) &&
            reached.insert(part.name).second)
          open.push_back(stage->second);
      });
    }
    return reached.contains(function.name);
  }

  /// In its one parameter; empty unless it is a polynomial in that.
  std::optional<std::size_t> degree_of(const StageDefinition& function) {
    return degree(function.value, {{function.parameters.front(), 1}});
  }

 private:
  using Degrees = std::map<std::string, std::size_t>;

  static bool has_no_one_value(const StageDefinition& stage) {
    bool has_tau = false;
    bool has_integral = false;
    visit_parts(stage.value, [&](const Formula& part) {
      has_tau = has_tau || part.name == "tau" || part.name == "\u03C4";
      has_integral = has_integral || part.name == "integral";
    });
    return !stage.parameters.empty() || (has_tau && !has_integral);
  }

  std::optional<std::size_t> degree(const Formula& formula, const Degrees& of_names) {
    if (formula.kind == Formula::Kind::name)
      return of_names.contains(formula.name) ? of_names.at(formula.name) : 0;
    std::vector<std::size_t> parts;
    std::size_t total = 0;
    for (const Formula& operand : formula.operands) {
      const std::optional<std::size_t> part = degree(operand, of_names);
      if (!part || *part > highest_degree ||
          (formula.kind == Formula::Kind::product && operand.inverted && *part > 0))
        return std::nullopt;
      total += parts.emplace_back(*part);
    }
    if (total == 0 || formula.kind == Formula::Kind::product) return total;
    if (formula.kind == Formula::Kind::sum || formula.name == "integral")
      return std::ranges::max(parts);
    if (formula.kind == Formula::Kind::call) return degree_of_call(formula, parts);
    const Literal* exponent = formula.operands.back().number.get();
    if (exponent == nullptr || exponent->value.get_den() != 1 || exponent->value > highest_degree)
      return std::nullopt;
    return total * exponent->value.get_num().get_ui();
  }

  std::optional<std::size_t> degree_of_call(const Formula& call,
                                            const std::vector<std::size_t>& of_arguments) {
    const auto callee = stages_.find(call.name);
    if (callee == stages_.end() || callee->second->parameters.size() != of_arguments.size() ||
        ++calls_ > limits::nesting)
      return std::nullopt;
    Degrees of_names;
    for (std::size_t k = 0; k < of_arguments.size(); ++k)
      of_names[callee->second->parameters[k]] = of_arguments[k];
    return degree(callee->second->value, of_names);
  }

  std::map<std::string, const StageDefinition*> stages_;
  std::size_t calls_ = 0;
};

/// A formula of our own, whose faults are shown at the start of the user's.
Formula made_formula(const std::string& text) {
  Formula formula = parse_formula(text);
  for (std::vector open{&formula}; !open.empty();) {
    Formula* part = open.back();
    open.pop_back();
    part->offset = 0;
    for (Formula& operand : part->operands) open.push_back(&operand);
  }
  return formula;
}

/// Makes `function` Lagrange's polynomial through new stages, which its old formula defines.
std::vector<StageDefinition> interpolate(StageDefinition& function, std::size_t degree) {
  const std::string typed = function.name + "'typed";
  const auto point = [&](std::size_t i) { return fmt::format("{}'point{}", function.name, i); };
  std::vector<StageDefinition> added{
      {function.entry, typed, function.parameters, std::move(function.value)}};
  std::string sum = point(0);
  for (std::size_t i = 0; i <= degree; ++i) {
    added.push_back(
        {function.entry, point(i), {}, made_formula(fmt::format("{}({}/{})", typed, i, degree))});
    if (i == 0) continue;
    sum += " + ";
    for (std::size_t j = 0; j <= degree; ++j) {
      if (j != i) sum += fmt::format("({}*s - {})/({} - {})*", degree, j, i, j);
    }
    sum += fmt::format("({} - {})", point(i), point(0));
  }
  function.parameters = {"s"};
  function.value = made_formula(sum);
  return added;
}

}  // namespace

void interpolate_continuous_stages(std::vector<StageDefinition>& stages) {
  for (std::size_t k = 0, typed = stages.size(); k < typed; ++k) {
    StageFunctions functions(stages);
    if (stages[k].parameters.size() != 1 || !functions.calls_itself(stages[k])) continue;
    const std::optional<std::size_t> degree = functions.degree_of(stages[k]);
    if (!degree || *degree > highest_degree) continue;
    std::vector<StageDefinition> added = interpolate(stages[k], std::max<std::size_t>(*degree, 1));
    std::ranges::move(added, std::back_inserter(stages));
  }
}

}  // namespace driftless::detail
