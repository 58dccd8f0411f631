#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/needs.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/verdict/reason_words.hpp>
#include <driftless/reports/detail/verdict/solver_words.hpp>

namespace driftless::detail {
namespace {

struct ReasonWords {
  using Text = std::string;

  Text operator()(const reason::FailedCondition& r) const {
    return "first failed condition: " + describe(r.condition);
  }
  Text operator()(const reason::Criterion& r) const { return r.clause; }
  Text operator()(const reason::SimplifyingAssumptions& r) const {
    return "the simplifying assumptions are " + describe(r.facts);
  }
  Text operator()(const reason::Stability& r) const {
    Text text = "the stability function is " + describe(r.function);
    add_note(text, r.function.note);
    return text;
  }
  Text operator()(const reason::SeriesFromSteps& r) const {
    return "the B-series was measured from steps on the tree problem, with a relative error of " +
           scientific(r.relative_error, 1);
  }
  Text operator()(const reason::NoSeries& r) const {
    return r.was_sought_by_steps ? "there is no series, since " + r.why : r.why;
  }
  Text operator()(const reason::Lacks& r) const {
    constexpr std::array texts{
        "the scheme is not one tableau or one matrix M",
        "no stability function is known for this scheme",
        "the scheme has no embedded weights",
        "the scheme has no dense output",
        "there is no problem with the constant S or the invariant that this is measured on",
        "this is a property of single steps, which a whole solver does not offer",
        "this is a property of a whole solver; give the code as `family = \"solver\"`",
        "the scheme carries stages, so single steps do not show an underlying one-step method",
        "a secular drift is not measured for a method with memory, whose parasitic solutions would "
        "hide it; `series` decides this",
        "the scheme has no formula `conserved` that has a value on the problem",
        "the scheme takes no step on y' = lambda (y - g(t)) + g'(t)",
        "there is no autonomous problem with a `dissipation` that the scheme runs on",
        "there is no divergence-free problem that the scheme is meant for",
        "only a one-step method whose series comes from its formulas can be stepped in other "
        "coordinates"};
    return texts.at(static_cast<std::size_t>(r.part));
  }
  Text operator()(const reason::Companion& r) const { return r.note; }

  Text operator()(const reason::Measured& r) const {
    return r.problem.empty() ? r.note : fmt::format("on {}: {}", r.problem, r.note);
  }
  Text operator()(reason::EveryStepSymplectic /*r*/) const {
    return "each step is symplectic, so there is no secular drift";
  }
  Text operator()(const reason::LowerBoundOnConjugacy& r) const {
    return fmt::format(
        "the secular drift is an upper bound, and the symplectic defect{} has order {}{}",
        r.is_processed ? " after processing" : "", r.order,
        r.meets_upper_bound ? ", which meets it" : ", which is a lower bound");
  }
  Text operator()(const reason::RoundingBound& r) const {
    return fmt::format("rounding {}errors can add up to {}", r.includes_solver ? "and solver " : "",
                       scientific(r.bound, 2));
  }

  Text operator()(const reason::Counterexample& r) const {
    const RisingStep& step = r.step;
    const Text rise =
        fmt::format("H rises from {:.6g} by {} in step {}", static_cast<double>(step.energy),
                    scientific(step.rise, 3), step.step);
    if (r.method.empty())
      return fmt::format("{} of size {} on {}", rise, step.h.get_str(), step.problem);
    return fmt::format("{} of `driftless run {} {} --h {} --steps {}{}`", rise,
                       shell_word(r.method), shell_word(step.problem), step.h.get_str(), step.step,
                       r.is_program ? " --run-programs" : "");
  }
  Text operator()(const reason::NoCounterexample& r) const {
    return fmt::format("H rose in none of {} steps with h up to {:g}", r.steps, r.longest_step);
  }
  Text operator()(const reason::StiffError& r) const {
    return fmt::format("for a polynomial g and h lambda = {:.3g}, the local error is {} h^{}", r.z,
                       scientific(std::abs(r.error), 2), r.order + 1);
  }
  Text operator()(reason::BlindToLinearProblems /*r*/) const {
    return "the error estimate vanishes on linear problems y' = A y + b, since both results have "
           "the same stability function";
  }
  Text operator()(const reason::MeasuredOn& r) const { return "measured on " + r.problem; }

  Text operator()(const reason::NarrowerScope& r) const {
    return fmt::format("the series is for {}, and so gives an upper bound", describe(r.scope));
  }
  Text operator()(const reason::DefectOutsideScope& r) const {
    return r.scope.has(ProblemClass::constant_structure)
               ? "the first defect shows only where S varies"
               : "the first defect does not show on " + describe(r.scope);
  }
  Text operator()(reason::WiderScope /*r*/) const {
    return "the series is for more problems than `needs` admits, and so gives a lower bound";
  }
  Text operator()(reason::OnlyEnergy /*r*/) const {
    return "the series is for H, and so gives an upper bound";
  }
  Text operator()(reason::DependsOnGradient /*r*/) const {
    return "every failed condition involves Q, the skew part of the discrete gradient's Jacobian, "
           "so this gradient may do better";
  }
  Text operator()(reason::SeesOnlyField /*r*/) const {
    return "for constant S, since the scheme evaluates only the field";
  }
  Text operator()(const reason::OnlyAutonomous& r) const {
    return r.is_inconsistent
               ? "for autonomous problems, since the method is not consistent"
               : "for autonomous problems, since its step does not advance the time by h";
  }
  Text operator()(reason::HoldsIfAutonomous /*r*/) const {
    return "the claim holds on the probes that do not depend on time";
  }

  Text operator()(const reason::TooSmallToMeasure& r) const {
    return fmt::format(
        "the residual of the condition is only {}, as from a wrong digit or a float literal. If "
        "the coefficients are rounded, give their `digits`",
        scientific(r.residual, 1));
  }
  Text operator()(reason::DefectBeyondTrees /*r*/) const {
    return "the defect is of too high an order to be measured";
  }
  Text operator()(const reason::SettledBySeries& r) const {
    return fmt::format(
        "double cannot resolve this, so the series settles it: it holds {} orders beyond the "
        "method's own",
        r.orders_beyond);
  }
  Text operator()(reason::UndecidedFit /*r*/) const {
    return "whether the rounding of the coefficients explains that could not be decided";
  }
  Text operator()(reason::UnconvergedIteration /*r*/) const {
    return "its Newton iteration stops long before it converges, as that of an adaptive solver "
           "does under loose tolerances, so this is only a lower bound. Let it converge, or judge "
           "the whole solver with `verify_solver`";
  }
  Text operator()(const reason::Rounded& r) const {
    return r.residual > 0 ? fmt::format("{}; as typed, the conditions hold to {}", r.reading,
                                        scientific(r.residual, 2))
                          : r.reading;
  }

  Text operator()(const reason::FewerDigits& r) const {
    return fmt::format(
        "the order holds to {} of the {} digits that are typed, and `digits = {}` accepts that",
        r.right, r.printed, r.right);
  }

  Text operator()(reason::RootCondition /*r*/) const {
    return "the characteristic polynomial rho has a root outside the unit circle, or a multiple "
           "one on it";
  }
  Text operator()(reason::NotZeroStable /*r*/) const {
    return "the method is not zero-stable, so it does not converge, whatever the order of its "
           "local error";
  }
  Text operator()(const reason::LimitedByStarter& r) const {
    return fmt::format(
        "the starter limits the order: it has order {}, and the method needs one of order {} to "
        "reach its own order {}",
        r.starter_order, r.own_order - 1, r.own_order);
  }
  Text operator()(reason::CarriesStages /*r*/) const {
    return "the series does not see the `initial` values of the carried stages, which may limit "
           "the order";
  }
  Text operator()(const reason::StabilityAngle& r) const {
    return r.degrees ? fmt::format("it is A(alpha)-stable with alpha = {:.4g} degrees", *r.degrees)
                     : "its stability region holds no sector about the negative real axis";
  }

  Text operator()(const reason::FailingCall& r) const { return describe(r.fault); }
  Text operator()(const reason::WhereToLook& r) const { return fmt::format("look at {}", r.place); }
  Text operator()(const reason::WrongTree& r) const {
    return fmt::format(
        "{}the first order condition that fails is that of the tree {}, by a relative {}",
        r.follows_rejection ? "with rejected steps, " : "", r.tree, scientific(r.error, 1));
  }
  Text operator()(reason::VariableOrder /*r*/) const {
    return "the solver varies its order, so runs on trees show only that of its first steps. Claim "
           "no order for it; the trials judge it";
  }
  Text operator()(const reason::OnlyLowerBound& r) const {
    constexpr std::array texts{
        "an iteration that stops early could explain that",
        "that is too small for a truncation error. Give `digits` for rounded coefficients, or "
        "`tolerance` for the error of a Jacobian by differences",
        "its steps are too short for an error on larger trees to show",
        "a run on larger trees has no answer",
        "the step size does not fall even on trees that the steps get wrong",
        "that error falls faster with h than a B-series method's can, as where a step has a linear "
        "operator of its own",
        "that error is neither constant nor linear in the number of steps",
        "no larger trees are tried"};
    return fmt::format("this is a lower bound, since {}",
                       texts.at(static_cast<std::size_t>(r.cause)));
  }
  Text operator()(const reason::LimitedByStart& r) const {
    return fmt::format(
        "the start limits the order: the later steps have order {} on quadratures, and "
        "need starting values with an error of O(h^{})",
        r.own_order, r.own_order);
  }
  Text operator()(const reason::NotTried& r) const {
    constexpr std::array texts{"the solver has no answer on the first problem",
                               "the solver has hung twice",
                               "the solver was not seen to follow a tight tolerance"};
    return fmt::format("this was not tried, since {}", texts.at(static_cast<std::size_t>(r.cause)));
  }

  Text operator()(const reason::HigherThanClaimed& r) const {
    return fmt::format(R"(the order is higher than claimed; for a lower bound, write ">={}")",
                       r.claimed);
  }
  Text operator()(reason::Inconsistent /*r*/) const {
    return "the method is not consistent, so it does not converge";
  }
  Text operator()(reason::SearchStopped /*r*/) const {
    return "the search for a cause was stopped before it was complete";
  }
  Text operator()(reason::RoutesDisagree /*r*/) const {
    return "the exact and the measured verdict disagree";
  }
  Text operator()(reason::SettledExactly /*r*/) const {
    return "the exact verdict settles this; the measurement did not";
  }
  Text operator()(const reason::NotMeasured& r) const {
    return r.is_claimed ? "the claim was not checked, since this run leaves its measurement out"
                        : "this run leaves the measurement out";
  }

  Text operator()(const reason::NearMiss& r) const {
    const std::optional<int> order = r.level.order();
    return fmt::format(
        "a near miss: {} if only {} digits of each number are right, and `digits = {}` accepts "
        "that",
        order ? fmt::format("it holds to order {}", *order) : "it holds", r.digits, r.digits);
  }
  Text operator()(const reason::HoldsWithNeeds& r) const {
    return fmt::format("the claim holds with `needs = {}`", needs_text(r.needs));
  }
};

}  // namespace

Verdict::Remark remark_on(const reason::Any& why) {
  return std::visit(
      [](const auto& each) { return Verdict::Remark{each.code, ReasonWords{}(each)}; }, why);
}

void add_note(std::string& notes, const std::string& note) {
  if (!note.empty()) notes += (notes.empty() ? "" : "; ") + note;
}

}  // namespace driftless::detail
