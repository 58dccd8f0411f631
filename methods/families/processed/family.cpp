#include <algorithm>
#include <mutex>

#include <fmt/format.h>

#include <driftless/files/detail/output.hpp>
#include <driftless/methods/detail/backward/elementary_differentials.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/processed/family.hpp>
#include <driftless/series/detail/backward/effective_order.hpp>
#include <driftless/series/detail/depth.hpp>

namespace driftless::detail {

class Processed::Processor {
 public:
  /// A condition counts as met if its residual is below `doubt`.
  Processor(Method of, ProcessingAim aim, std::optional<int> depth, long double doubt)
      : of_(std::move(of)), aim_(aim), depth_(depth), doubt_(doubt) {
    Arithmetic arithmetic = Arithmetic::on_trial(Precision{}.bits);
    const std::unique_ptr<Theory> theory = theory_of(of_, arithmetic);
    if (!theory || !theory->series(theory->palette(), 1))
      throw InputError(of_.name() +
                       " has no series in trees, from which to find a change of coordinates");
    is_additive_ = theory->is_additive();
    const std::optional<Proof> proof = theory->proof(ConditionKind::symplecticity);
    is_symplectic_ = proof && proof->holds;
    if (aim == ProcessingAim::symplectic && theory->palette() != one_colour() && !is_symplectic_)
      throw InputError(fmt::format(
          "the trees of {} have two colours, for which only towards=exact is worked out",
          of_.name()));
  }

  [[nodiscard]] const BSeries& chi() const {
    std::call_once(once_, [this] { chi_ = find_chi(); });
    return *chi_;  // NOLINT(bugprone-unchecked-optional-access): it has just been set
  }
  [[nodiscard]] bool is_identity() const {
    return std::ranges::all_of(chi().coefficients, &Number::is_zero);
  }
  [[nodiscard]] bool is_additive() const { return is_additive_; }

 private:
  [[nodiscard]] BSeries find_chi() const {
    // These serve the widest scalar that is built in, with a margin for cancellation.
    constexpr long bits = 1200;
    // Trees this small cost nothing, and take a method that is conjugate to every order further.
    constexpr int least_depth = 6;
    Arithmetic arithmetic = doubt_ > 0 ? Arithmetic(bits, doubt_) : Arithmetic(bits);
    const std::unique_ptr<Theory> theory = theory_of(of_, arithmetic);
    const auto series = [&](int order) {
      std::optional<BSeries> a = theory->series(theory->palette(), order);
      if (!a) throw InputError(of_.name() + " has no B-series");
      return std::move(*a);
    };
    const int highest = largest_trees_of(theory->palette(), depth_.value_or(deepest_usual_series));
    if (aim_ == ProcessingAim::exact) return towards_exact_flow(series, highest).chi;
    if (is_symplectic_) return BSeries(1, theory->palette());
    int depth = depth_.value_or(least_depth);
    for (;; depth = std::min(depth, highest)) {
      const BSeries a = series(depth);
      Judge judge;
      BSeries chi = conjugacy_conditions(a, judge);
      const int wanted = judged(order_conditions, a).order.value_or(depth) + orders_beyond;
      if (judge.verdict().order || depth == highest || wanted <= depth) return chi;
      depth = wanted;
    }
  }

  Method of_;
  ProcessingAim aim_;
  std::optional<int> depth_;
  long double doubt_;
  bool is_additive_ = false;
  bool is_symplectic_ = false;
  mutable std::once_flag once_;
  mutable std::optional<BSeries> chi_;
};

namespace {

class ProcessedTheory final : public Theory {
 public:
  ProcessedTheory(std::unique_ptr<Theory> inner,
                  std::shared_ptr<const Processed::Processor> processor, Arithmetic& arithmetic)
      : inner_(std::move(inner)), processor_(std::move(processor)), arithmetic_(arithmetic) {}

  const Palette& palette() override { return inner_->palette(); }
  bool has_own_stage_times() override { return inner_->has_own_stage_times(); }
  bool is_additive() override { return inner_->is_additive(); }
  bool is_for_constant_structure() override { return inner_->is_for_constant_structure(); }
  /// Functions of one matrix commute, so chi leaves the stability function as it is.
  std::optional<Amplification> amplification() override { return inner_->amplification(); }

  std::optional<Proof> proof(ConditionKind property) override {
    return property == ConditionKind::conjugacy || processor_->is_identity()
               ? inner_->proof(property)
               : std::nullopt;
  }

  std::optional<BSeries> series(const Palette& colours, int order) override {
    std::optional<BSeries> a = inner_->series(colours, order);
    if (!a || order == 1 || processor_->is_identity()) return a;
    if (colours != palette()) return std::nullopt;
    const BSeries& found = processor_->chi();
    BSeries chi(order, colours);
    for (TreeId t = 0; t < std::min(chi.coefficients.size(), found.coefficients.size()); ++t) {
      if (!found[t].is_zero()) chi[t] = arithmetic_(constant_of(found[t]));
    }
    return compose(compose(chi, *a), inverse(chi));
  }

 private:
  std::unique_ptr<Theory> inner_;
  std::shared_ptr<const Processed::Processor> processor_;
  Arithmetic arithmetic_;
};

void read_processed(MethodReader& reader) {
  // The rounding of coefficients leaves residuals of up to this many times its own size.
  constexpr long double amplification = 1e3L;
  const std::optional<Entry> towards = reader.setting("towards");
  const auto aim =
      static_cast<ProcessingAim>(towards ? towards->choice({"symplectic", "exact"}) : 0);
  const auto depth = static_cast<int>(reader.count("order", 0, 1, deepest_usual_series));
  const Method of = reader.underlying("avf");
  const long double doubt = readings_of(reader.rounding().numbers()).empty()
                                ? 0
                                : amplification * reader.rounding().relative_doubt();
  reader.set(Processed{of, std::make_shared<const Processed::Processor>(
                               of, aim, depth > 0 ? std::optional(depth) : std::nullopt, doubt)});
  reader.method.equations = {"chi(y) = Phi(chi(x))"};
}

}  // namespace

TapePointer Processed::change_tape(const Problem& problem) const {
  const BSeries& chi = processor->chi();
  std::string coefficients =
      fmt::format("{} {}", chi.trees->palette().size(), processor->is_additive());
  for (TreeId t = 0; t < chi.coefficients.size(); ++t) {
    if (!chi[t].is_zero()) coefficients += chi.trees->name(t) + chi[t].value().get_str();
  }
  const std::size_t n = problem.dimension();
  return problem.data().tape("chi " + digest(coefficients), [&](Graph& graph) {
    ElementaryDifferentials differentials(problem, graph, chi.trees, processor->is_additive());
    std::vector<NodeId> change(n, graph.constant(0));
    for (int order = chi.order; order > 0; --order) {
      const std::vector<NodeId> term = differentials.field(field_terms(chi, order));
      for (std::size_t i = 0; i < n; ++i)
        change[i] = graph.multiply(graph.variable(n + 1), graph.add(change[i], term[i]));
    }
    return Tape(graph, change, n + 2);
  });
}

FamilyEntries Processed::entries() {
  return {"processed",
          read_processed,
          {{"processed",
            read_processed,
            "A method in the coordinates that make it most nearly symplectic, or exact; options "
            "towards, order, of",
            {"towards=symplectic,of=avf"}}},
          {"towards", "order"}};
}

void Processed::require_fit(const Problem& problem) const { detail::require_fit(of, problem); }

FamilyFacts Processed::facts() const { return facts_built_on(of); }

std::unique_ptr<Theory> Processed::theory(Arithmetic& arithmetic) const {
  return std::make_unique<ProcessedTheory>(theory_of(of, arithmetic), processor, arithmetic);
}

Method processed_method(const Method& restored, ProcessingAim aim) {
  if (facts_of(restored).memory.has_memory())
    throw InputError(restored.name() + " has memory, and so no single step to process");
  auto data = std::make_shared<MethodData>();
  data->name = restored.name();
  data->noise = restored.data().noise;
  data->family =
      erased(Processed{restored, std::make_shared<const Processed::Processor>(
                                     restored, aim, std::nullopt, data->noise.tolerance)});
  return Method(std::move(data));
}

bool is_unchanged_by_processing(const Method& processed) {
  return processed.data().family->as<Processed>()->processor->is_identity();
}

}  // namespace driftless::detail
