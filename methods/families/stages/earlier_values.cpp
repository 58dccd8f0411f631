// The earlier values in a scheme's formulas, and the keys `initial` and `conserved`.
#include <fmt/format.h>

#include <driftless/methods/detail/memory/memory_facts.hpp>
#include <driftless/methods/families/stages/stage_compiler.hpp>

namespace driftless::detail {

Operand StageCompiler::earlier_value(const Formula& formula) {
  const auto [name, back] = split_earlier_name(formula.name);
  if (name == "x" || name == "y") {
    const std::size_t j = name == "x" ? back : back - 1;
    past_depth_ = std::max(past_depth_, j);
    return j == 0 ? x_ : builder_.add(x_, 1, builder_.leaf(Kind::past, Type::vector, j));
  }
  const auto stage = stages_.find(name);
  if (stage == stages_.end() || !stage->second->parameters.empty())
    throw FormulaError(formula.offset,
                       fmt::format("only x and a stage have earlier values, and {} is neither; "
                                   "write f(x[-1]) for an earlier slope",
                                   name));
  if (back > 1)
    throw FormulaError(
        formula.offset,
        fmt::format(
            "a stage is carried over one step only; add the stage old = {}[-1], and use old[-1]",
            name));
  if (is_in_initial_)
    throw FormulaError(formula.offset,
                       "`initial` is for the first step, before which no stage has a value");
  if (!carried_.contains(name))
    throw FormulaError(
        formula.offset,
        fmt::format(
            "{0}[-1] has no value in the first step; give one, as in initial = {{ {0} = \"...\" }}",
            name));
  recalled_.insert(name);
  return carried_.at(name);
}

SideFormulas StageCompiler::side_formulas(std::vector<std::size_t> results) const {
  std::vector<std::size_t*> places;
  places.reserve(results.size());
  for (std::size_t& place : results) places.push_back(&place);
  SchemeFormulas formulas = builder_.program_for(places);
  return {std::move(formulas), std::move(results)};
}

void StageCompiler::compile_initial(CompiledStages& result) {
  is_in_initial_ = true;
  std::vector<std::size_t> places;
  for (const Entry& entry : system_.initial) {
    if (!stages_.contains(entry.key) || entry.key == "y")
      entry.fail(
          "expected the name of a stage other than y; the states before x come from `starter`");
    const Operand value = in_formula(entry, [&] { return compile(parse_formula(entry)); });
    if (value.type == Type::matrix)
      entry.fail(
          "a carried stage must be a number or a vector; carry the point at which the matrix is "
          "taken");
    places.push_back(closed(value, entry));
    if (builder_.operations()[places.back()].implicit)
      entry.fail(
          "a first value must follow from x and the states before it, without an integral or an "
          "equation to solve");
    carried_.emplace(entry.key, builder_.leaf(Kind::carried, value.type, places.size() - 1));
  }
  result.initial = side_formulas(std::move(places));
  is_in_initial_ = false;
}

void StageCompiler::compile_memory(CompiledStages& result) {
  result.depth = past_depth_;
  if (const Entry* entry = system_.conserved) {
    const Operand value = in_formula(*entry, [&] {
      const Formula formula = parse_formula(*entry);
      const Operand compiled = compile(formula);
      expect(compiled, Type::scalar, formula.offset, "the conserved quantity");
      return compiled;
    });
    result.conserved = side_formulas({closed(value, *entry)});
    if (result.conserved.formulas.has(Kind::integral))
      entry->fail("this formula cannot hold an integral, nor the avf gradient");
    if (past_depth_ > result.depth)
      entry->fail(fmt::format("the scheme itself does not use x[-{}]", past_depth_));
  }
  for (const Entry& entry : system_.initial) {
    const Operand& value = values_.at(entry.key);
    if (!recalled_.contains(entry.key))
      entry.fail(fmt::format("no formula uses {}[-1]", entry.key));
    if (value.type != carried_.at(entry.key).type)
      entry.fail(fmt::format("this is {}, but the stage is {}",
                             name_of(carried_.at(entry.key).type), name_of(value.type)));
    result.carried.push_back(closed(value, entry));
  }
}

}  // namespace driftless::detail
