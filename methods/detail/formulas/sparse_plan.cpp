#include <algorithm>
#include <map>
#include <optional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/formulas/sparse_plan.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/parts.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {
namespace {

class SparsePlanner {
 public:
  SparsePlanner(const Problem& problem, Gradient gradient)
      : problem_(problem),
        gradient_(gradient),
        size_(problem.dimension() + (problem.is_autonomous() ? 0 : 1)) {}

  std::vector<SparseOperation> plan(const SchemeFormulas& formulas) {
    for (const SchemeFormulas::Operation& operation : formulas.operations) {
      std::optional<SparseOperation> next = planned(operation);
      if (!next || !is_sparse(size_, next->pattern.size())) return {};
      plan_.push_back(std::move(*next));
    }
    return std::move(plan_);
  }

 private:
  /// Numbers the places of a result as they are met.
  struct Collector {
    SparseOperation result;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> numbers;

    void add(std::pair<std::size_t, std::size_t> place, std::size_t a, std::size_t b) {
      const auto [found, is_new] = numbers.try_emplace(place, result.pattern.size());
      if (is_new) result.pattern.push_back(place);
      result.links.push_back({found->second, a, b});
    }
  };

  [[nodiscard]] std::optional<SparseOperation> planned(
      const SchemeFormulas::Operation& operation) const {
    using enum SchemeFormulas::Kind;
    const auto with = [](Pattern pattern) { return SparseOperation{std::move(pattern), {}}; };
    if (operation.type != SchemeFormulas::Type::matrix)
      return operation.kind == product ? times_vector(plan_[operation.a].pattern) : with({});
    switch (operation.kind) {
      case identity:
        return with(diagonal());
      case add:
      case subtract:
        return sum(plan_[operation.a].pattern, plan_[operation.b].pattern);
      case scale:
        return with(plan_[operation.b].pattern);
      case factors:
        return with(plan_[operation.a].pattern);
      case transpose:
        return with(mirrored(plan_[operation.a].pattern));
      case product:
        return times_matrix(plan_[operation.a].pattern, plan_[operation.b].pattern);
      case hessian:
        return with(energy_hessian_tape(problem_)->pattern);
      case jacobian:
        return with(field_jacobian_with_time_tape(problem_)->pattern);
      case part_jacobian:
        return with(part_jacobian_tape(problem_, operation.detail)->pattern);
      case second_derivative:
        return with(field_second_derivative_tape(problem_)->pattern);
      case structure:
        // An S that is made from the field and a gradient is full.
        if (!problem_.data().hamiltonian) return std::nullopt;
        return with(structure_tape(problem_)->pattern);
      case q:
        if (gradient_ == Gradient::avf) return with({});
        if (gradient_ == Gradient::gonzalez) return std::nullopt;
        return with(q_tape(problem_, gradient_)->pattern);
      default:
        return std::nullopt;
    }
  }

  [[nodiscard]] Pattern diagonal() const {
    Pattern pattern(size_);
    for (std::size_t i = 0; i < size_; ++i) pattern[i] = {i, i};
    return pattern;
  }

  static Pattern mirrored(Pattern pattern) {
    for (auto& [row, column] : pattern) std::swap(row, column);
    return pattern;
  }

  static SparseOperation sum(const Pattern& a, const Pattern& b) {
    Collector collector;
    for (const Pattern* operand : {&a, &b}) {
      for (std::size_t e = 0; e < operand->size(); ++e) collector.add((*operand)[e], e, e);
    }
    return std::move(collector.result);
  }

  static SparseOperation times_vector(const Pattern& a) {
    SparseOperation result;
    for (std::size_t e = 0; e < a.size(); ++e) result.links.push_back({a[e].first, e, a[e].second});
    return result;
  }

  [[nodiscard]] std::optional<SparseOperation> times_matrix(const Pattern& a,
                                                            const Pattern& b) const {
    // The links then take about a hundred megabytes.
    constexpr std::size_t most_terms = 4'000'000;
    std::vector<std::vector<std::size_t>> in_row(size_);
    for (std::size_t e = 0; e < b.size(); ++e) in_row[b[e].first].push_back(e);
    Collector collector;
    for (std::size_t e = 0; e < a.size(); ++e) {
      for (const std::size_t other : in_row[a[e].second])
        collector.add({a[e].first, b[other].second}, e, other);
      if (collector.result.links.size() > most_terms) return std::nullopt;
    }
    return std::move(collector.result);
  }

  const Problem& problem_;
  Gradient gradient_;
  std::size_t size_;
  std::vector<SparseOperation> plan_;
};

}  // namespace

std::vector<SparseOperation> sparse_plan(const SchemeFormulas& formulas, const Problem& problem,
                                         Gradient gradient) {
  if (!is_sparse(problem.dimension(), problem.dimension())) return {};
  return SparsePlanner(problem, gradient).plan(formulas);
}

void require_room_for_matrices(const SchemeFormulas& formulas, const Problem& problem,
                               Gradient gradient) {
  if (problem.dimension() <= limits::skew_dimension ||
      !sparse_plan(formulas, problem, gradient).empty())
    return;
  throw InputError(
      fmt::format("its matrices are dense on this problem, so it is limited to {} variables",
                  limits::skew_dimension));
}

}  // namespace driftless::detail
