#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/families/stages/stage_compiler.hpp>

namespace driftless::detail {

namespace {

const std::vector<std::string> reserved_functions{"f", "Df", "H",   "gradH", "D2H",
                                                  "S", "DG", "dot", "solve", "integral"};
const std::vector<std::string> further_functions{"D2f",  "Q",    "norm", "outer", "transpose",
                                                 "inv",  "phi1", "phi2", "phi3",  "phi4",
                                                 "sqrt", "f1",   "f2",   "Df1",   "Df2"};

bool is_tau(const std::string& name) { return name == "tau" || name == "\u03C4"; }

}  // namespace

bool StageCompiler::is_reserved(const std::string& name) {
  return name == "x" || name == "h" || name == "I" || is_tau(name) ||
         std::ranges::count(reserved_functions, name) > 0;
}

bool StageCompiler::is_part(const std::string& name) {
  return name == "f1" || name == "f2" || name == "Df1" || name == "Df2";
}

StageCompiler::StageCompiler(const StageSystem& system, std::map<std::string, Assumption> assumed,
                             Scope& constants, Graph& graph)
    : FormulaCompiler(constants, graph),
      system_(system),
      assumed_(std::move(assumed)),
      x_(builder_.anchored(builder_.leaf(Kind::x, Type::vector))),
      tau_(builder_.leaf(Kind::tau, Type::scalar)) {
  for (const StageDefinition& stage : system.stages) stages_[stage.name] = &stage;
  values_ = {{"x", x_},
             {"h", builder_.leaf(Kind::h, Type::scalar)},
             {"I", builder_.leaf(Kind::identity, Type::matrix)}};
}

CompiledStages StageCompiler::run() {
  CompiledStages result;
  result.gradient = system_.gradient;
  const auto new_unknown = [&](Type type) {
    return builder_.leaf(Kind::unknown, type, result.implicit.size() + result.constrained.size());
  };
  const auto start_of = [&](const Assumption& assumption) {
    const bool has_x = assumption.type == Type::vector && !graph_.equals(assumption.share_of_x, 0);
    return has_x ? builder_.multiply({Type::scalar, assumption.share_of_x}, x_)
                 : Operand{assumption.type};
  };
  for (const auto& [entry, guess] : system_.unknowns)
    result.constrained.push_back(
        {builder_.place_of(values_[entry.key] = new_unknown(Type::scalar)), guess, 0});
  for (const auto& [name, assumption] : assumed_) {
    const Operand unknown = new_unknown(assumption.type);
    values_[name] = builder_.add(start_of(assumption), 1, unknown);
    result.implicit.push_back({builder_.place_of(unknown), 0});
  }
  compile_initial(result);
  auto implicit = result.implicit.begin();
  for (const auto& [name, assumption] : assumed_) {
    const StageDefinition& stage = *stages_.at(name);
    const Operand value = body_of(stage, {});
    in_formula(*stage.entry, [&, type = assumption.type] {
      expect(value, type, stage.value.offset, "where it is used, " + stage.name);
    });
    const auto share = value.anchors.find(x_.anchors.begin()->first);
    found_[name] = {value.type, share == value.anchors.end() ? graph_.constant(0) : share->second};
    (implicit++)->update = closed(builder_.add(value, -1, start_of(assumption)), *stage.entry);
  }
  for (const StageDefinition& stage : system_.stages) {
    if (stage.parameters.empty() && !values_.contains(stage.name))
      values_[stage.name] = body_of(stage, {});
  }
  const StageDefinition& last = *stages_.at(system_.result);
  const Operand& state = values_.at(system_.result);
  in_formula(*last.entry, [&] {
    expect(state, Type::vector, last.value.offset, "the new state " + system_.result);
  });
  result.increment = closed(builder_.add(state, -1, x_), *last.entry);
  for (std::size_t k = 0; k < system_.constraints.size(); ++k) {
    const Entry& entry = system_.constraints[k];
    const std::pair<Formula, Formula> sides = parse_equation(entry);
    result.constrained[k].residual = closed(
        in_formula(entry,
                   [&] {
                     const Operand left = compile(sides.first);
                     const Operand right = compile(sides.second);
                     expect(left, Type::scalar, sides.first.offset, "each side of a constraint");
                     expect(right, Type::scalar, sides.second.offset, "each side of a constraint");
                     return builder_.add(left, -1, right);
                   }),
        entry);
  }
  result.has_constant_structure = has_constant_structure_;
  compile_memory(result);
  drop_unused(result);
  result.make_schedule();
  return result;
}

void StageCompiler::drop_unused(CompiledStages& result) {
  const auto needed_for = [&](std::vector<std::size_t> roots) {
    for (std::vector<bool> needed;;) {
      needed = builder_.needed_for(roots);
      const std::size_t before = roots.size();
      for (const CompiledStages::Implicit& stage : result.implicit) {
        if (needed[stage.unknown] && !needed[stage.update]) roots.push_back(stage.update);
      }
      if (roots.size() == before) return needed;
    }
  };
  std::vector<std::size_t> roots;
  for (std::size_t k = 0; k < result.constrained.size(); ++k) {
    const std::vector<bool> needed =
        needed_for({roots.emplace_back(result.constrained[k].residual)});
    if (std::ranges::none_of(result.constrained,
                             [&](const auto& scalar) { return needed[scalar.unknown]; }))
      system_.constraints[k].fail("this constraint depends on none of the unknowns");
  }
  const std::vector<bool> constrained = needed_for(roots);
  for (std::size_t k = 0; k < result.constrained.size(); ++k) {
    if (!constrained[result.constrained[k].unknown])
      system_.unknowns[k].first.fail("no constraint depends on this unknown");
  }
  roots.push_back(result.increment);
  roots.insert(roots.end(), result.carried.begin(), result.carried.end());
  // An unknown that only `conserved` uses is solved for all the same.
  for (const SchemeFormulas::Operation& operation : result.conserved.formulas.operations) {
    for (const CompiledStages::Implicit& stage : result.implicit) {
      if (operation.kind == Kind::unknown &&
          builder_.operations()[stage.unknown].detail == operation.detail)
        roots.push_back(stage.unknown);
    }
  }
  const std::vector<bool> needed = needed_for(roots);
  std::erase_if(result.implicit,
                [&](const CompiledStages::Implicit& stage) { return !needed[stage.unknown]; });
  std::vector<std::size_t*> places{&result.increment};
  for (CompiledStages::Implicit& stage : result.implicit)
    places.insert(places.end(), {&stage.unknown, &stage.update});
  for (CompiledStages::Constrained& scalar : result.constrained)
    places.insert(places.end(), {&scalar.unknown, &scalar.residual});
  for (std::size_t& place : result.carried) places.push_back(&place);
  result.formulas = builder_.program_for(places);
}

std::size_t StageCompiler::closed(const Operand& value, const Entry& entry) {
  if (builder_.depends_on_tau(value)) entry.fail("this depends on tau outside an integral");
  return builder_.place_of(value);
}

Operand StageCompiler::body_of(const StageDefinition& stage,
                               std::map<std::string, Operand> values) {
  constexpr std::size_t most_calls = 100'000;
  if (++depth_ > limits::nesting || ++calls_ > most_calls)
    stage.entry->fail(stage.parameters.empty()
                          ? fmt::format("stages are nested more than {} deep", limits::nesting)
                          : "a function cannot call itself, unless it is a polynomial of degree 12 "
                            "at most in its one argument; nor can it be called this often");
  std::swap(arguments_, values);
  Operand value = in_formula(*stage.entry, [&] { return compile(stage.value); });
  std::swap(arguments_, values);
  --depth_;
  return value;
}

Operand StageCompiler::named(const Formula& formula) {
  const std::string& name = formula.name;
  if (arguments_.contains(name)) return arguments_.at(name);
  if (values_.contains(name)) return values_.at(name);
  if (is_tau(name)) return tau_;
  if (name.ends_with(']')) return earlier_value(formula);
  if (const auto stage = stages_.find(name); stage != stages_.end()) {
    if (!stage->second->parameters.empty())
      throw FormulaError(formula.offset, fmt::format("{0} needs its argument, as in {0}({1})", name,
                                                     joined(stage->second->parameters)));
    Operand value = body_of(*stage->second, {});
    return values_[name] = std::move(value);
  }
  if (name == "S") {
    has_constant_structure_ = true;
    return builder_.operation(Kind::structure, Type::matrix, x_, x_);
  }
  if (is_reserved(name))
    throw FormulaError(formula.offset, fmt::format("{0} needs its argument, as in {0}(x)", name));
  if (name == "t")
    throw FormulaError(formula.offset,
                       "time is carried as one more variable, so a scheme never mentions it: write "
                       "f(x) for f(t, x)");
  if (name == "xi" || name == "\u03BE")
    throw FormulaError(formula.offset,
                       "unknown name '" + name + "'; the variable of integral(...) is tau");
  std::vector<std::string> known{"x", "h", "I", "tau"};
  for (const auto& [other, stage] : stages_) known.push_back(other);
  for (const auto& [other, node] : constants_.names()) known.push_back(other);
  for (const auto& [entry, guess] : system_.unknowns) known.push_back(entry.key);
  throw FormulaError(formula.offset, unknown_name("name", name, known));
}

Operand StageCompiler::called(const Formula& call) {
  const auto stage = stages_.find(call.name);
  if (stage != stages_.end() && !stage->second->parameters.empty()) {
    const std::vector<std::string>& parameters = stage->second->parameters;
    if (parameters.size() != call.operands.size())
      throw FormulaError(call.offset,
                         fmt::format("{0} is defined as {0}({1})", call.name, joined(parameters)));
    std::map<std::string, Operand> values;
    for (std::size_t k = 0; k < parameters.size(); ++k)
      values[parameters[k]] = compile(call.operands[k]);
    return body_of(*stage->second, std::move(values));
  }
  if (hides(call.name) || values_.contains(call.name) || is_parameter(call.name))
    throw FormulaError(
        call.offset, fmt::format("'{0}' is no function; write a product as {0}*(...)", call.name));
  if (std::optional<Operand> value = problem_function(call)) return std::move(*value);
  if (std::optional<Operand> value = algebraic_function(call)) return std::move(*value);
  if (call.name == "sqrt" || function_named(call.name)) return function_of_number(call);
  if (call.name == "f'") throw FormulaError(call.offset, "the Jacobian of f is written Df");
  std::vector<std::string> known = reserved_functions;
  known.insert(known.end(), further_functions.begin(), further_functions.end());
  known.insert(known.end(), function_names().begin(), function_names().end());
  for (const auto& [name, other] : stages_) {
    if (!other->parameters.empty()) known.push_back(name);
  }
  throw FormulaError(call.offset, unknown_name("function", call.name, known));
}

std::optional<Operand> StageCompiler::problem_function(const Formula& call) {
  static const std::map<std::string, std::pair<Kind, Type>> at_one_point{
      {"f", {Kind::field, Type::vector}},
      {"Df", {Kind::jacobian, Type::matrix}},
      {"gradH", {Kind::gradient, Type::vector}},
      {"D2H", {Kind::hessian, Type::matrix}},
      {"S", {Kind::structure, Type::matrix}}};
  const auto points = [&](std::size_t count) {
    return arguments(call, std::vector(count, Type::vector));
  };
  if (const auto found = at_one_point.find(call.name); found != at_one_point.end()) {
    const Operand z = points(1).front();
    return builder_.operation(found->second.first, found->second.second, z, z);
  }
  if (is_part(call.name)) {
    const Operand z = points(1).front();
    const bool is_rate = call.name.front() == 'f';
    return builder_.operation(is_rate ? Kind::part : Kind::part_jacobian,
                              is_rate ? Type::vector : Type::matrix, z, z,
                              call.name.back() == '1' ? 0 : 1);
  }
  if (call.name == "H") {
    // H(z) - H(x) is a discrete gradient times z - x, and the chain rule gives one that loses no
    // digits.
    const Operand z = points(1).front();
    Operand at_x = builder_.anchored(builder_.operation(Kind::energy, Type::scalar, x_, x_));
    const Operand change = builder_.add(z, -1, x_);
    if (!change.rest && change.anchors.empty()) return at_x;
    const Operand slope = builder_.operation(Kind::discrete_gradient, Type::vector, x_, z,
                                             static_cast<std::size_t>(Gradient::chain_rule));
    return builder_.add(at_x, 1, builder_.dot(slope, change));
  }
  if (call.name == "DG") return discrete_gradient(call);
  if (call.name == "Q") {
    const std::vector<Operand> ends = points(2);
    return builder_.operation(Kind::q, Type::matrix, ends[0], ends[1]);
  }
  if (call.name != "D2f") return std::nullopt;
  const std::vector<Operand> all = points(3);
  return builder_.multiply(
      builder_.operation(Kind::second_derivative, Type::matrix, all[0], all[1]), all[2]);
}

Operand StageCompiler::discrete_gradient(const Formula& call) {
  const std::vector<Operand> ends = arguments(call, {Type::vector, Type::vector});
  if (system_.gradient != Gradient::avf)
    return builder_.operation(Kind::discrete_gradient, Type::vector, ends[0], ends[1],
                              static_cast<std::size_t>(system_.gradient));
  if (builder_.depends_on_tau(ends[0]) || builder_.depends_on_tau(ends[1]))
    throw FormulaError(
        call.offset,
        "the avf gradient is an integral over tau itself, so its points cannot depend on tau");
  const Operand point =
      builder_.add(ends[0], 1, builder_.multiply(tau_, builder_.add(ends[1], -1, ends[0])));
  return builder_.integral(builder_.operation(Kind::gradient, Type::vector, point, point));
}

Operand StageCompiler::solve(const Operand& matrix, const Operand& side) {
  return builder_.operation(Kind::solve, side.type,
                            builder_.operation(Kind::factors, Type::matrix, matrix, matrix), side);
}

std::optional<Operand> StageCompiler::algebraic_function(const Formula& call) {
  const std::string& name = call.name;
  if (name == "dot" || name == "outer") {
    const std::vector<Operand> two = arguments(call, {Type::vector, Type::vector});
    return name == "dot" ? builder_.dot(two[0], two[1])
                         : builder_.operation(Kind::outer, Type::matrix, two[0], two[1]);
  }
  if (name == "norm") {
    const Operand v = arguments(call, {Type::vector}).front();
    return builder_.operation(Kind::power, Type::scalar, builder_.dot(v, v),
                              builder_.number(fraction(1, 2)));
  }
  if (name == "transpose" || name == "inv") {
    const Operand m = arguments(call, {Type::matrix}).front();
    return name == "inv" ? solve(m, values_.at("I"))
                         : builder_.operation(Kind::transpose, Type::matrix, m, m);
  }
  const bool is_phi = name.starts_with("phi") && std::ranges::count(further_functions, name) > 0;
  if (name != "solve" && name != "integral" && name != "exp" && !is_phi) return std::nullopt;
  if (call.operands.size() != (name == "solve" ? 2U : 1U))
    throw FormulaError(call.offset, name + (name == "solve" ? " takes a matrix and a vector"
                                                            : " takes one argument"));
  const Formula& first = call.operands.front();
  const Operand a = compile(first);
  if (name == "integral") return builder_.integral(a);
  if (a.type == Type::vector) expect(a, Type::matrix, first.offset, "the argument of " + name);
  if (name != "solve") {
    if (!is_phi && a.type == Type::scalar) return std::nullopt;
    return builder_.operation(Kind::phi, a.type, a, a,
                              is_phi ? static_cast<std::size_t>(name.back() - '0') : 0);
  }
  const Operand side = compile(call.operands.back());
  if (a.type == Type::scalar) return divided(side, a, first.offset);
  if (side.type == Type::scalar)
    expect(side, Type::vector, call.operands.back().offset, "the right side of a solve");
  return solve(a, side);
}

Operand StageCompiler::function_of_number(const Formula& call) {
  const Operand a = arguments(call, {Type::scalar}).front();
  const std::optional<Function> function = function_named(call.name);
  if (a.constant)
    return {Type::scalar, function ? graph_.apply(*function, *a.constant)
                                   : graph_.raise(*a.constant, fraction(1, 2))};
  if (function)
    return builder_.operation(Kind::function, Type::scalar, a, a,
                              static_cast<std::size_t>(*function));
  return builder_.operation(Kind::power, Type::scalar, a, builder_.number(fraction(1, 2)));
}

Operand StageCompiler::divided(const Operand& a, const Operand& divisor, std::size_t offset) {
  if (divisor.type == Type::matrix)
    throw FormulaError(offset, "a matrix is no divisor; write solve(M, v) for its inverse times v");
  expect(divisor, Type::scalar, offset, "a divisor");
  return builder_.divide(a, divisor);
}

Operand StageCompiler::raised(const Operand& base, const Formula& exponent) {
  constexpr long highest_product = 32;
  const Operand power = compile(exponent);
  expect(power, Type::scalar, exponent.offset, "an exponent");
  if (base.constant && power.constant)
    return {Type::scalar, graph_.power(*base.constant, *power.constant)};
  const Rational* exact = power.constant ? graph_.rational(*power.constant) : nullptr;
  if (exact != nullptr && exact->get_den() == 1 && abs(*exact) <= highest_product) {
    const Operand one = base.type == Type::matrix ? values_.at("I") : builder_.number(1);
    Operand result = one;
    for (int k = 0; k < abs(*exact); ++k) result = k == 0 ? base : builder_.multiply(result, base);
    if (*exact >= 0) return result;
    return base.type == Type::matrix ? solve(result, one) : builder_.divide(one, result);
  }
  if (base.type == Type::matrix)
    throw FormulaError(exponent.offset,
                       "the exponent of a matrix must be a whole number from -32 to 32");
  return builder_.operation(Kind::power, Type::scalar, base, power);
}

}  // namespace driftless::detail
