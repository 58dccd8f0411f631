#include <algorithm>

#include <driftless/methods/families/stages/stage_compiler.hpp>

// Which stages depend on which, and so which of them are solved for.

namespace driftless::detail {

namespace {

class Dependencies {
 public:
  explicit Dependencies(const StageSystem& system) {
    for (const StageDefinition& stage : system.stages) stages_[stage.name] = &stage;
    follow("y");
    points.insert(system.result);
    follow(system.result);
    for (const Entry& entry : system.constraints) {
      const std::pair<Formula, Formula> sides = parse_equation(entry);
      follow_parts(sides.first, {});
      follow_parts(sides.second, {});
    }
    for (const Entry& entry : system.initial) follow(entry.key);
    if (system.conserved != nullptr) follow_parts(parse_formula(*system.conserved), {});
    used = done_;
    // Cycles that share a function hide each other, so the search goes on until it finds no more.
    for (std::size_t known = solved.size() + 1; known != solved.size();) {
      known = solved.size();
      done_.clear();
      for (const StageDefinition& stage : system.stages)
        follow_parts(stage.value, stage.parameters);
    }
    // The rule of an integral is judged by its effect on the unknowns, so y must be one.
    if (has_integral_ || (has_gradient_ && system.gradient == Gradient::avf))
      solved.insert({"y", system.result});
  }

  std::set<std::string> used;
  /// Every cycle passes through one of these.
  std::set<std::string> solved;
  /// The stages at which the problem is evaluated, so that they must be near x.
  std::set<std::string> points{"y"};

 private:
  void follow(const std::string& name) {
    if (!stages_.contains(name) || done_.contains(name) || solved.contains(name)) return;
    const auto open = std::ranges::find(path_, name);
    // A function has no one value, so a cycle through it is cut at a stage that has.
    const auto cut = std::find_if(open, path_.end(), [&](const std::string& each) {
      return stages_.at(each)->parameters.empty() && !depends_on_tau(each);
    });
    if (cut != path_.end()) solved.insert(*cut);
    if (open != path_.end()) {
      if (cut == path_.end() && stages_.at(name)->parameters.empty()) solved.insert(name);
      return;
    }
    path_.push_back(name);
    follow_parts(stages_.at(name)->value, stages_.at(name)->parameters);
    path_.pop_back();
    done_.insert(name);
  }

  void follow_parts(const Formula& formula, const std::vector<std::string>& parameters) {
    visit_parts(formula, [&](const Formula& part) {
      if (std::ranges::count(parameters, part.name) == 0) follow(part.name);
      if (part.kind != Formula::Kind::call) return;
      has_integral_ = has_integral_ || part.name == "integral";
      has_gradient_ = has_gradient_ || part.name == "DG";
      const bool is_part = StageCompiler::is_part(part.name) && !stages_.contains(part.name);
      if (!(is_part || StageCompiler::is_reserved(part.name)) || part.name == "dot" ||
          part.name == "solve" || part.name == "integral")
        return;
      for (const Formula& operand : part.operands) {
        if (operand.kind == Formula::Kind::name) points.insert(operand.name);
      }
    });
  }

  /// Whether a stage has tau outside an integral, itself or through others.
  bool depends_on_tau(const std::string& name) {
    const auto [known, is_new] = has_tau_.try_emplace(name, name == "tau" || name == "\u03C4");
    const auto stage = stages_.find(name);
    if (is_new && stage != stages_.end() && stage->second->parameters.empty())
      known->second = has_open_tau(stage->second->value);
    return known->second;
  }

  bool has_open_tau(const Formula& formula) {
    if (formula.kind == Formula::Kind::name) return depends_on_tau(formula.name);
    return formula.name != "integral" &&
           std::ranges::any_of(formula.operands,
                               [&](const Formula& part) { return has_open_tau(part); });
  }

  std::map<std::string, const StageDefinition*> stages_;
  std::map<std::string, bool> has_tau_;
  std::vector<std::string> path_;
  std::set<std::string> done_;
  bool has_integral_ = false;
  bool has_gradient_ = false;
};

using Assumptions = std::map<std::string, Assumption>;

/// What is solved for is nearly always vectors, so few other choices are tried.
std::vector<Assumptions> choices_of_types(const Assumptions& vectors) {
  std::vector<Assumptions> choices{vectors};
  Assumptions numbers = vectors;
  for (const auto& [name, assumption] : vectors) {
    if (name == "y") continue;
    numbers[name].type = SchemeFormulas::Type::scalar;
    for (const auto type : {SchemeFormulas::Type::scalar, SchemeFormulas::Type::matrix})
      choices.emplace_back(vectors)[name].type = type;
  }
  if (numbers != vectors) choices.push_back(numbers);
  return choices;
}

}  // namespace

std::vector<const StageDefinition*> unused_stages(const StageSystem& system) {
  const Dependencies dependencies(system);
  std::vector<const StageDefinition*> unused;
  for (const StageDefinition& stage : system.stages) {
    if (!dependencies.used.contains(stage.name)) unused.push_back(&stage);
  }
  return unused;
}

CompiledStages compile_stages(const StageSystem& system, Scope& constants, Graph& graph) {
  const Dependencies dependencies(system);
  Assumptions vectors;
  for (const std::string& name : dependencies.solved)
    vectors[name].share_of_x = graph.constant(dependencies.points.contains(name) ? 1 : 0);
  std::exception_ptr first_fault;
  for (Assumptions& assumed : choices_of_types(vectors)) {
    try {
      // Any multiple of x gives the same equations, but the right one gives a good first guess.
      StageCompiler compiler(system, assumed, constants, graph);
      CompiledStages formulas = compiler.run();
      Assumptions better = compiler.found();
      for (auto& [name, assumption] : better) {
        if (dependencies.points.contains(name)) assumption = assumed.at(name);
      }
      return better == assumed ? formulas : StageCompiler(system, better, constants, graph).run();
    } catch (const InputError&) {
      if (!first_fault) first_fault = std::current_exception();
    }
  }
  std::rethrow_exception(first_fault);
}

}  // namespace driftless::detail
