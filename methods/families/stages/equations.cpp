#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <driftless/methods/families/stages/equations.hpp>

namespace driftless::detail {

namespace {

std::size_t occurrences(const Formula& formula, const std::string& name) {
  std::size_t count = 0;
  visit_parts(formula, [&](const Formula& part) {
    count += part.kind == Formula::Kind::name && part.name == name ? 1 : 0;
  });
  return count;
}

Formula joining(Formula::Kind kind, std::size_t offset, std::vector<Formula> operands,
                std::string name = "") {
  Formula formula;
  formula.kind = kind;
  formula.offset = offset;
  formula.name = std::move(name);
  formula.operands = std::move(operands);
  return formula;
}

/// Moves all that surrounds `name` on the left to the right.
Formula solved_for(const std::string& name, Formula left, Formula right) {
  while (left.kind != Formula::Kind::name) {
    const auto own = std::ranges::find_if(
        left.operands, [&](const Formula& part) { return occurrences(part, name) > 0; });
    const bool is_sum = left.kind == Formula::Kind::sum;
    if (!is_sum && (left.kind != Formula::Kind::product || own->inverted))
      throw FormulaError(
          own->offset,
          fmt::format("the left side must be linear in {0}; solve for it, as in {0} = ...", name));
    right.inverted = false;
    for (auto other = left.operands.begin(); other != left.operands.end(); ++other) {
      if (other == own) continue;
      Formula moved = *other;
      moved.inverted = is_sum && !other->inverted;
      if (is_sum || other->inverted) {
        right = joining(left.kind, other->offset, {right, moved});
      } else {
        // This also divides by a number. No stage can hide the function under this name.
        right = joining(Formula::Kind::call, other->offset, {moved, right}, "solve");
      }
    }
    if (is_sum && own->inverted) {
      right.inverted = true;
      right = joining(Formula::Kind::sum, own->offset, {right});
    }
    left = Formula(*own);
  }
  return right;
}

}  // namespace

std::pair<Formula, Formula> parse_equation(const Entry& entry) {
  return in_formula(entry, [&] {
    const std::string_view text = entry.text();
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos)
      throw FormulaError(0, "expected an equation, as in y = x + h*f(x)");
    // People also write := and ==.
    const std::size_t end = equals > 0 && text[equals - 1] == ':' ? equals - 1 : equals;
    Formula left = parse_formula(text.substr(0, end));
    return std::pair{std::move(left),
                     parse_formula(text, equals + (text.substr(equals).starts_with("==") ? 2 : 1))};
  });
}

std::vector<StageDefinition> read_stages(const std::vector<Entry>& entries,
                                         const std::function<bool(const std::string&)>& is_taken) {
  std::vector<StageDefinition> stages;
  std::vector<Formula> left_sides;
  std::set<std::string> names;
  const auto claim = [&](StageDefinition& stage, const Formula& name) {
    if (name.name == "x")
      throw FormulaError(
          name.offset,
          "x is the old state; write the equation with the stage that it defines on the left");
    if (is_taken(name.name) || !names.insert(name.name).second)
      throw FormulaError(name.offset, fmt::format("the name '{}' is taken", name.name));
    stage.name = name.name;
  };
  for (const Entry& entry : entries) {
    std::pair<Formula, Formula> sides = parse_equation(entry);
    StageDefinition& stage =
        stages.emplace_back(StageDefinition{&entry, "", {}, std::move(sides.second)});
    const Formula& left = left_sides.emplace_back(std::move(sides.first));
    in_formula(entry, [&] {
      if (left.kind != Formula::Kind::name && left.kind != Formula::Kind::call) return;
      claim(stage, left);
      for (const Formula& parameter : left.operands) {
        if (parameter.kind != Formula::Kind::name)
          throw FormulaError(
              parameter.offset,
              "a function is defined with the names of its arguments, as in Y(tau) = ...");
        stage.parameters.push_back(parameter.name);
      }
    });
  }
  for (std::size_t k = 0; k < stages.size(); ++k) {
    if (!stages[k].name.empty()) continue;
    in_formula(entries[k], [&] {
      std::vector<const Formula*> fresh;
      visit_parts(left_sides[k], [&](const Formula& part) {
        if (part.kind == Formula::Kind::name && !is_taken(part.name) && !names.contains(part.name))
          fresh.push_back(&part);
      });
      if (fresh.size() != 1)
        throw FormulaError(
            fresh.empty() ? 0 : fresh[1]->offset,
            "the left side must hold one new name, and that once: the stage that it defines");
      claim(stages[k], *fresh.front());
      stages[k].value = solved_for(stages[k].name, left_sides[k], stages[k].value);
    });
  }
  return stages;
}

}  // namespace driftless::detail
