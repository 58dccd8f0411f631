#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include <driftless/convergence/drift.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/learning/detail/pendulum.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/verdicts/detail/judge.hpp>

// Eidnes 2022, section 6.3. Its jobs train their own problems, which a study file cannot say.
namespace driftless {
namespace {

using namespace detail;

constexpr std::size_t papers_width = 200;
constexpr std::uint64_t seed_count = 5;

/// Adam moves each weight by about its rate, so a narrower network needs more updates to get as
/// far.
std::size_t coarse_updates(std::size_t width) {
  return 101 * papers_width / std::clamp<std::size_t>(width, papers_width / 4, papers_width);
}

Training coarse_training(std::size_t width, std::uint64_t seed) {
  return {width, 40, coarse_updates(width), seed};
}

/// Figure 4 and the comparison over seeds share two trainings, which are done once.
class CoarseTrainings {
 public:
  explicit CoarseTrainings(std::size_t width) : width_(width) {}

  const LearnedPendulum& get(const std::string& method, std::uint64_t seed,
                             const Progress& progress) {
    Slot& slot = slot_for(method, seed);
    const std::scoped_lock lock(slot.mutex);
    if (slot.learned) return *slot.learned;
    return slot.learned.emplace(
        learn_pendulum(load_method(method), coarse_training(width_, seed), progress));
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::optional<LearnedPendulum> learned;
  };

  Slot& slot_for(const std::string& method, std::uint64_t seed) {
    const std::scoped_lock lock(mutex_);
    return slots_[{method, seed}];
  }

  std::size_t width_;
  std::mutex mutex_;
  std::map<std::pair<std::string, std::uint64_t>, Slot> slots_;
};

/// The root mean square distance from the true orbit through (2, 0), up to t = 10.
double orbit_error(const LearnedPendulum& learned) {
  const auto wanted = pendulum_orbit(2);
  const auto found = learned.orbit(2);
  double sum = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    sum += std::pow(
        std::hypot(found[i].first - wanted[i].first, found[i].second - wanted[i].second), 2);
  }
  return std::sqrt(sum / static_cast<double>(wanted.size()));
}

Findings figure_4(const std::string& method, bool first, CoarseTrainings& trainings,
                  const Progress& progress) {
  const LearnedPendulum& learned = trainings.get(method, 0, progress);
  Plot orbits{
      "figure-4", "Figure 4", "The orbits through (2, 0) of the learned systems, to t = 10.",
      "q",        "p",        false,
      false,      {}};
  orbits.curves.push_back({method, Curve::Style::line, learned.orbit(2)});
  if (first) orbits.curves.push_back({"true orbit", Curve::Style::guide, pendulum_orbit(2)});
  Plot losses{"loss", "Training", "The loss before each update.",    "update", "mean square",
              false,  true,       {{method, Curve::Style::line, {}}}};
  for (const double loss : learned.losses)
    losses.curves[0].points.emplace_back(losses.curves[0].points.size(), loss);
  const Table table{"training",
                    "Each loss, with seed 0",
                    {"trained through", "last loss", "error of the field", "error of the orbit"},
                    {{method, scientific(learned.losses.back()), scientific(learned.field_error),
                      scientific(orbit_error(learned))}}};
  return {{}, {orbits, losses}, {table}};
}

Findings over_seeds(CoarseTrainings& trainings, const Progress& progress) {
  Table table{"seeds",
              "Errors for each seed",
              {"seed", "field, dg2", "field, rk4", "orbit, dg2", "orbit, rk4"},
              {}};
  std::array<std::uint64_t, 2> wins{};
  for (std::uint64_t seed = 0; seed < seed_count; ++seed) {
    const LearnedPendulum& dg2 = trainings.get("dg2", seed, progress);
    const LearnedPendulum& rk4 = trainings.get("rk4", seed, progress);
    const std::array errors{dg2.field_error, rk4.field_error, orbit_error(dg2), orbit_error(rk4)};
    table.rows.push_back({std::to_string(seed)});
    for (const double error : errors) table.rows.back().push_back(scientific(error));
    for (const std::size_t k : {0U, 1U})
      wins.at(k) += errors.at(2 * k) < errors.at(2 * k + 1) ? 1 : 0;
  }
  Findings findings{{}, {}, {table}};
  for (const std::size_t k : {0U, 1U}) {
    Check& check = findings.checks.emplace_back(make_check(
        "Training through dg2 beats rk4", k == 0 ? "error of the field" : "error of the orbit"));
    check.expected = "dg2 is better";
    check.obtained = fmt::format("dg2 is better for {} of {} seeds", wins.at(k), seed_count);
    check.note = "The paper shows one run. This is reported as it came out, and does not gate.";
  }
  return findings;
}

Check energy_check(const std::string& name, const Drift& drift, bool conserves) {
  const InvariantDrift& energy = drift.invariants.front();
  Check check = make_check(name, "learned energy to t = 50");
  check.expected = conserves ? "rounding errors only" : "drifts";
  check.obtained = fmt::format("{}, {}", scientific(energy.max_error, 2), to_string(energy.growth));
  check.status =
      drift.failure.empty() && energy.conserved() == conserves ? Status::pass : Status::fail;
  check.note = drift.failure;
  return check;
}

Findings figure_5(std::size_t width, const Progress& progress) {
  const Problem problem = parse_problem(
      learn_pendulum(load_method("dg2"), {width}, progress).problem_text(), "learned");
  Plot orders{"figure-5-left",
              "Figure 5, left",
              "The error at t = 1 from (1, 0), against a Taylor solution of the learned system.",
              "step size h",
              "error",
              true,
              true,
              {}};
  Plot energies{"figure-5-right",
                "Figure 5, right",
                "The error of the learned energy, with h = 0.1.",
                "time t",
                "error of H",
                false,
                true,
                {}};
  std::vector<Constant> steps;
  steps.reserve(8);
  for (int i = 0; i < 8; ++i) steps.emplace_back(fraction(1, 10L << i));
  Findings findings;
  for (const auto& [name, order] : {std::pair<std::string, int>{"dg2", 2},
                                    {"dg3-constant", 3},
                                    {"dg4-sym-gradient", 4},
                                    {"rk4", 0}}) {
    const Scheme scheme(load_method(order == 0 ? name : name + ":gradient=chain-rule"));
    if (order > 0) {
      const Convergence convergence = measure_global_order(scheme, problem, 1, steps, {}, progress);
      Check& check = findings.checks.emplace_back(check_of(
          name, judge(Measurement{{convergence}}, properties::order(), Level::exactly(order))));
      check.obtained = std::exchange(check.measured, "");
      Curve curve{name, Curve::Style::line_with_points, {}};
      for (const Sample& sample : convergence.samples)
        curve.points.emplace_back(sample.h, sample.error);
      orders.curves.push_back(curve);
      orders.curves.push_back(slope_guide(
          order, {curve.points[0].first, curve.points[0].second / 3}, curve.points.back().first));
    }
    const Drift drift =
        measure_drift(scheme, problem, TimeGrid::of_steps(fraction(1, 10), 500), {}, progress);
    findings.checks.push_back(energy_check(name, drift, order > 0));
    energies.curves.push_back(drift_curve(drift, drift.invariants.front(), name));
  }
  findings.plots = {orders, energies};
  return findings;
}

}  // namespace

Study learned_study(std::size_t width) {
  if (width < 2 || width > 500) throw InputError("the width of the network must be from 2 to 500");
  auto plan = std::make_shared<StudyPlan>();
  Results& outline = plan->outline;
  outline.title = "Eidnes 2022, section 6.3: a learned pendulum";
  outline.description = fmt::format(
      "A 2-{0}-{0}-1 tanh network is trained as the Hamiltonian of 25 pendulum orbits with "
      "noise of deviation 0.1, by Adam on the full batch. The discrete gradient is that of the "
      "chain rule. Our random numbers are not the author's, so the networks are not his.",
      width);
  if (width != papers_width) {
    outline.description += fmt::format(
        "\n\nThe paper's network is {0} wide, and takes 101 updates in Figure 4. This one is {1} "
        "wide; a narrower one takes more updates. The flag --width {0} trains the paper's.",
        papers_width, width);
  }
  outline.expected_label = "printed";
  outline.settings = {{"precision", "double"}, {"width", std::to_string(width)}};
  const std::string inputs = std::to_string(width);
  const auto trainings = std::make_shared<CoarseTrainings>(width);
  plan->add_section("Figure 4: training through each method",
                    fmt::format("40 samples of each orbit, so h = 20/39, and {} updates. The error "
                                "of the field is its root mean square on 25 other orbits; that of "
                                "the orbit is the root mean square distance from the true one.",
                                coarse_updates(width)));
  for (const std::string method : {"euler", "rk4", "dg2", "dg3-constant", "dg4-sym-gradient"}) {
    plan->add({method, "training", inputs, [=](const Progress& progress) {
                 return figure_4(method, method == "euler", *trainings, progress);
               }});
  }
  plan->add_section("Does dg2 train better than rk4?",
                    "The same training, with data and first weights from five seeds.");
  plan->add({"dg2 and rk4", "training over five seeds", inputs,
             [=](const Progress& progress) { return over_seeds(*trainings, progress); }});
  plan->add_section("Figure 5: integrating the learned system",
                    "Trained through dg2, with 100 samples of each orbit and 601 updates.");
  plan->add({"Figure 5", "training and integration", inputs,
             [=](const Progress& progress) { return figure_5(width, progress); }});
  return Study(std::move(plan));
}

}  // namespace driftless
