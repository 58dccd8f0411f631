#pragma once

#include <driftless/methods/detail/formulas/formula_evaluator.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/methods/families/stages/compiled_stages.hpp>

namespace driftless::detail {

/// Passes earlier values into the formulas of a scheme, and takes the carried ones out. Its memory
/// is that of MemoryEquations.
template <class Real>
class StageMemory {
 public:
  StageMemory(std::shared_ptr<const CompiledStages> stages, const Problem& problem)
      : stages_(std::move(stages)),
        problem_(problem),
        n_(problem.dimension()),
        x_(n_),
        starts_{stages_->depth * n_} {
    const std::size_t vector_size = n_ + (problem.is_autonomous() ? 0 : 1);
    for (const std::size_t place : stages_->carried)
      starts_.push_back(starts_.back() + (stages_->formulas.operations[place].type == Type::vector
                                              ? vector_size
                                              : 1));
    memory_.resize(size());
  }

  [[nodiscard]] std::size_t size() const { return starts_.back(); }

  /// At the start of a step. `conserved` may be asked for after it, and so gets a copy.
  void begin(const Real& t, std::span<const Real> x, const Real& h, std::span<const Real> memory,
             FormulaEvaluator<Real>& values) {
    if (size() > 0) set_earlier_values(h, memory, values);
    if (stages_->conserved.results.empty()) return;
    t_ = t;
    h_ = h;
    std::ranges::copy(x, x_.begin());
    std::ranges::copy(memory, memory_.begin());
  }

  void recall(const Real& t, std::span<const Real> x, const Real& h, std::span<Real> memory) {
    if (stages_->carried.empty()) return;
    if (!initial_) initial_.emplace(stages_->initial.formulas, problem_, stages_->gradient);
    set_earlier_values(h, memory, *initial_);
    initial_->begin(t, x, h);
    gather(*initial_, stages_->initial.results, memory.subspan(starts_.front()));
  }

  void carry(FormulaEvaluator<Real>& values, std::span<Real> carried) const {
    gather(values, stages_->carried, carried);
  }

  /// `values` are those of the step that has just finished.
  std::optional<History::Conserved> conserved(FormulaEvaluator<Real>& values) {
    const SideFormulas& side = stages_->conserved;
    if (side.results.empty()) return std::nullopt;
    if (!conserved_) conserved_.emplace(side.formulas, problem_, stages_->gradient);
    FormulaEvaluator<Real>& own = *conserved_;
    set_earlier_values(h_, memory_, own);
    copy_unknowns(values, own);
    own.begin(t_, x_, h_);
    own.update({});
    long double scale = magnitude(own[side.results.front()](0, 0));
    for (const SchemeFormulas::Operation& operation : side.formulas.operations) {
      if (operation.type != Type::scalar) continue;
      if (operation.kind == Kind::add || operation.kind == Kind::subtract)
        scale = std::max<long double>(
            {scale, magnitude(own[operation.a](0, 0)), magnitude(own[operation.b](0, 0))});
    }
    return History::Conserved{to_big_float(own[side.results.front()](0, 0)), scale};
  }

 private:
  using Kind = SchemeFormulas::Kind;
  using Type = SchemeFormulas::Type;

  void set_earlier_values(const Real& h, std::span<const Real> memory,
                          FormulaEvaluator<Real>& values) const {
    const std::vector<SchemeFormulas::Operation>& operations = values.formulas().operations;
    for (std::size_t place = 0; place < operations.size(); ++place) {
      const std::size_t number = operations[place].detail;
      std::vector<Real>& entries = values[place].entries();
      if (operations[place].kind == Kind::carried)
        std::ranges::copy(memory.subspan(starts_[number], entries.size()), entries.begin());
      if (operations[place].kind != Kind::past) continue;
      for (Real& entry : entries) set_zero(entry);
      for (std::size_t j = 0; j < number; ++j) {
        for (std::size_t i = 0; i < entries.size(); ++i)
          set_difference(entries[i], entries[i], i < n_ ? memory[j * n_ + i] : h);
      }
    }
  }

  static void gather(FormulaEvaluator<Real>& values, std::span<const std::size_t> places,
                     std::span<Real> carried) {
    auto next = carried.begin();
    for (const std::size_t place : places)
      next = std::ranges::copy(values[place].entries(), next).out;
  }

  static void copy_unknowns(FormulaEvaluator<Real>& from, FormulaEvaluator<Real>& to) {
    const auto& theirs = from.formulas().operations;
    const auto& ours = to.formulas().operations;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      if (ours[i].kind != Kind::unknown) continue;
      const auto same = std::ranges::find_if(theirs, [&](const SchemeFormulas::Operation& each) {
        return each.kind == Kind::unknown && each.detail == ours[i].detail;
      });
      to[i].entries() = from[same - theirs.begin()].entries();
    }
  }

  std::shared_ptr<const CompiledStages> stages_;
  Problem problem_;
  std::size_t n_;
  /// Those of the last step.
  Real t_{}, h_{};
  std::vector<Real> x_, memory_;
  /// Where each carried stage starts in the memory, and where the last one ends.
  std::vector<std::size_t> starts_;
  std::optional<FormulaEvaluator<Real>> initial_, conserved_;
};

}  // namespace driftless::detail
