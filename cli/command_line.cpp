#include <functional>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <driftless/config.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "typed_options.hpp"

namespace driftless::cli {
namespace {

constexpr const char* overview = R"(
METHOD and PROBLEM are a TOML file, or a name from `driftless list` with options:
  ep-collocation:s=3   dg4:gradient=itoh-abe   kepler:e=0.9   triple-jump:of=gauss:s=2
Step sizes and times are formulas, such as 1/10 or 2*pi.
Exit codes: 0 all holds, 1 a check failed or was inconclusive, 2 bad input, 3 a numerical failure.)";

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "driftless " DRIFTLESS_VERSION);
    app_.require_subcommand(0, 1);
    declare_studies();
    declare_measurements();
    declare_coefficients();
    declare_formulas();
    declare_solvers();
    declare_training();
    command("list", "The catalogue", "list methods", list_command)
        .add_option("WHAT", a_.topic, "methods, problems or papers; all three if left out");
    app_.footer(overview);
  }

  int run(int argc, const char* const* argv) {
    if (argc > 1 && argv[1][0] != '-' && !handlers_.contains(argv[1])) {
      std::vector<std::string> names;
      names.reserve(handlers_.size());
      for (const auto& [name, handler] : handlers_) names.push_back(name);
      throw InputError(detail::unknown_name("command", argv[1], names));
    }
    // A variable that a script has left unset must not switch a check off.
    for (int k = 1; k < argc; ++k) {
      const std::string_view word = argv[k];
      const std::string_view before = argv[k - 1];
      if (word.starts_with("--") && word.find('=') == word.size() - 1)
        throw InputError(fmt::format("{} has an empty value", word.substr(0, word.size() - 1)));
      if (detail::trimmed(word).empty())
        throw InputError(before.starts_with("--") ? fmt::format("{} has an empty value", before)
                                                  : "an argument is empty");
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? all_holds : bad_input;
    }
    if (app_.get_subcommands().empty()) {
      message(app_.help());
      return bad_input;
    }
    a_.command = app_.get_subcommands().front()->get_name();
    return handlers_.at(a_.command)(a_);
  }

 private:
  CLI::App& command(const std::string& name, const std::string& purpose, const std::string& example,
                    int (*handler)(const Arguments&)) {
    handlers_[name] = handler;
    CLI::App& sub = *app_.add_subcommand(name, purpose);
    sub.footer("Example: driftless " + example + "\n" + overview);
    sub.add_flag("--json", a_.json, "Print one JSON object");
    return sub;
  }

  void out(CLI::App& sub, const std::string& help) { text(sub, "--out", a_.out, help, "DIR"); }

  void precision(CLI::App& sub, const std::string& otherwise) {
    text(sub, "--precision", a_.precision, "double, quad, or digits up to 300; " + otherwise, "P");
  }

  void method(CLI::App& sub) {
    sub.add_option("METHOD", a_.method, "A name or a file")->required();
    run_programs(sub);
  }

  void run_programs(CLI::App& sub) {
    sub.add_flag("--run-programs", a_.run_programs,
                 "Let method files of the family program start their commands");
  }
  void digits_given(CLI::App& sub) {
    whole<int>(sub, "--digits-given", a_.digits_given, 1, detail::limits::trusted_digits,
               "Trust every decimal and long fraction to this many significant digits");
  }

  void claims(CLI::App& sub) {
    sub.add_option("--claim", a_.claims, "Set or replace a claim, as in order=4; may be repeated")
        ->allow_extra_args(false)
        ->type_name("KEY=VALUE");
  }

  CLI::Option* problem(CLI::App& sub) {
    return sub.add_option("PROBLEM", a_.problem, "A name or a file");
  }

  void width(CLI::App& sub, const std::string& help) {
    whole<std::size_t>(sub, "--width", a_.width, 2, 500, help);
  }

  void declare_training() {
    CLI::App& train = command(
        "train", "Learn a pendulum's Hamiltonian from noisy orbits, and save it as a problem",
        "train dg2 learned.toml", train_command);
    method(train);
    train.add_option("FILE", a_.topic, "The problem file to write")->required();
    width(train, "Of both hidden layers; 200 if left out");
    whole<std::size_t>(train, "--samples", a_.samples, 2, 2000, "On each orbit; 100 if left out");
    whole<std::size_t>(train, "--updates", a_.updates, 1, 1'000'000,
                       "Steps of Adam; 601 if left out");
    seed(train, "For the data and the first weights");
  }

  void seed(CLI::App& sub, const std::string& help) {
    whole<std::size_t>(sub, "--seed", a_.seed, 0, std::numeric_limits<long>::max(),
                       help + "; 0 if left out");
  }

  void free_parameters(CLI::App& sub) {
    sub.add_option("--free", a_.free,
                   "Parameters, or real options of a generator, with commas between")
        ->required()
        ->delimiter(',')
        ->allow_extra_args(false)
        ->type_name("A,B,...");
  }

  void declare_formulas() {
    constexpr int any = std::numeric_limits<int>::max();
    CLI::App& modified =
        command("modified", "The modified field and Hamiltonian, in trees or on a problem",
                "modified verlet pendulum --order 4", modified_command);
    method(modified);
    problem(modified);
    digits_given(modified);
    whole<int>(modified, "--order", a_.order, 0, any, "The highest power of h; 4 if left out");
    CLI::Option* toml =
        modified.add_flag("--toml", a_.toml, "As a problem file with the parameter h");
    modified.add_flag("--latex", a_.latex, "As LaTeX")->excludes(toml);
    text(modified, "--h", a_.h, "The value of h in that file; 1/10 if left out")->needs(toml);

    CLI::App& conditions =
        command("conditions", "The conditions for a property, as polynomials in free parameters",
                "conditions miyatake-butcher4 --free theta --order 5", conditions_command);
    method(conditions);
    free_parameters(conditions);
    digits_given(conditions);
    whole<int>(conditions, "--order", a_.order, 0, any,
               "The order to which it is to hold; 4 if left out");
    conditions
        .add_option(
            "--for", a_.property,
            "order, symmetric, symplectic, energy or conjugate-symplectic; order if left out")
        ->type_name("PROPERTY");
    conditions.add_flag("--latex", a_.latex, "As LaTeX");
  }

  void declare_coefficients() {
    CLI::App& show = command("show", "A method's coefficients or equations, or a problem's file",
                             "show dormand-prince5 --latex", show_command);
    show.add_option("METHOD", a_.method, "A name or a file, of a method or a problem")->required();
    run_programs(show);
    show.add_flag("--latex", a_.latex, "As LaTeX")
        ->excludes(show.add_flag("--toml", a_.toml, "As a file that loads again, with all digits"));

    CLI::App& polish = command(
        "polish", "Print the method with more digits, by the least change that meets its claims",
        "polish mine.toml --digits 100 >polished.toml", polish_command);
    method(polish);
    whole<int>(polish, "--digits", a_.digits, 6, detail::limits::trusted_digits,
               "The digits to which the claims are to hold; 50 if left out");
    digits_given(polish);
    claims(polish);

    CLI::App& tune =
        command("tune", "Minimise the leading error over some parameters, keeping the claims",
                "tune mine.toml --free a,b --starts 100", tune_command);
    method(tune);
    free_parameters(tune);
    whole<std::size_t>(tune, "--starts", a_.starts, 1, 1'000'000,
                       "The typed start, and N - 1 random ones around it");
    seed(tune, "For the random starts");
    digits_given(tune);
    claims(tune);
    out(tune, "Write the tuned method's file and a plot of the error there");
  }

  void time_grid(CLI::App& sub) {
    method(sub);
    problem(sub)->required();
    text(sub, "--h", a_.h, "The step size; negative goes backward")->required();
    CLI::Option* end =
        text(sub, "--t-end", a_.t_end,
             "The end time, reached by a shorter last step; the problem's if left out");
    whole<long>(sub, "--steps", a_.steps, 0, detail::limits::steps, "The number of steps")
        ->excludes(end);
    precision(sub, "double if left out");
  }

  CLI::Option* trajectory(CLI::App& sub, const std::string& when) {
    CLI::Option* file =
        sub.add_option("--trajectory", a_.trajectory,
                       "Write the state and the observables " + when + " to this CSV or .npy file")
            ->type_name("FILE");
    sub.add_flag("--invariants", a_.invariants, "Write the invariants too")->needs(file);
    return file;
  }

  void declare_solvers() {
    CLI::App& run = command("run", "Integrate, and print the final state",
                            "run avf kepler --h 1/100 --t-end 2*pi", run_command);
    time_grid(run);
    CLI::Option* steps = trajectory(run, "after every step");
    whole<long>(run, "--every", a_.every, 1, detail::limits::steps,
                "Write only every N-th step, and the last")
        ->needs(steps);

    CLI::App& reference = command("reference", "The solution to any number of digits",
                                  "reference kepler --t-end 2*pi --digits 100", reference_command);
    problem(reference)->required();
    CLI::Option* end =
        text(reference, "--t-end", a_.t_end, "The end time; the problem's if left out");
    whole<int>(reference, "--digits", a_.digits, 0, std::numeric_limits<int>::max(),
               "Correct digits; 50 if left out");
    CLI::Option* dense = trajectory(reference, "at many times");
    CLI::Option* points = whole<long>(reference, "--points", a_.points, 1, 100'000,
                                      "Intervals between those times; 100 if left out");
    reference.add_option("--times", a_.times, "A file with those times, one on each line")
        ->type_name("FILE")
        ->needs(dense)
        ->excludes(end)
        ->excludes(points);
  }

  void declare_measurements() {
    CLI::App& order =
        command("order", "Measure the order; without a problem, the lowest on the generic probes",
                "order my-scheme.toml", order_command);
    method(order);
    digits_given(order);
    problem(order);
    precision(order, "chosen for each step if left out");
    text(order, "--t-end", a_.t_end, "Measure the global error at this time, not that of one step");
    order.add_option("--h", a_.step_sizes, "Step sizes for the global error, with commas between")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->type_name("H,H,...");

    CLI::App& drift = command("drift", "The largest error of each invariant, and how it grows",
                              "drift rk4 kepler --h 1/100 --t-end 200*pi", drift_command);
    time_grid(drift);
    whole<int>(drift, "--modified", a_.modified, 0, std::numeric_limits<int>::max(),
               "Also follow the modified energy through this power of h");

    CLI::App& series =
        command("series", "Exact verdicts from trees", "series ep-collocation:s=2", series_command);
    method(series);
    digits_given(series);
    whole<int>(series, "--max-order", a_.max_order, 0, std::numeric_limits<int>::max(),
               "The largest trees; 10 if left out");
    out(series, "Write a page with the stability region there");
    series.add_option(
        "--coefficients", a_.coefficients,
        "List a B-series too: method, inverse, adjoint, modified-equation or modifying-integrator");

    CLI::App& conjugacy =
        command("conjugacy", "Measure the pseudo-symplectic and conjugate-symplectic orders",
                "conjugacy avf", conjugacy_command);
    method(conjugacy);
    digits_given(conjugacy);
    precision(conjugacy, "chosen as needed if left out");
    CLI::Option* growth =
        conjugacy.add_flag("--error-growth", a_.error_growth,
                           "Also follow the error on an integrable problem over a long time");
    text(conjugacy, "--h", a_.h, "The step of that run; chosen as needed if left out")
        ->needs(growth);
    text(conjugacy, "--t-end", a_.t_end, "The end of that run")->needs(growth);
  }

  CLI::App& study(const std::string& name, const std::string& purpose, const std::string& example) {
    CLI::App& sub = command(name, purpose, example, study_command);
    out(sub, "The folder of the report; report if left out");
    sub.add_option("--baseline", a_.baseline, "Fail on a regression from this results.json")
        ->type_name("FILE");
    real(sub, "--baseline-factor", a_.baseline_factor, 1,
         "How much an error constant may grow; 2 if left out");
    if (name == "merge") return sub;
    precision(sub, "chosen as needed if left out");
    whole<int>(sub, "--jobs", a_.jobs, 1, 4096, "Threads; all cores if left out");
    sub.add_option("--shard", a_.shard, "Run part K of N; auto takes the rank from Slurm or MPI")
        ->type_name("K/N");
    real(sub, "--time-limit", a_.time_limit, 1e-9, "Seconds for each job");
    if (name != "reproduce") run_programs(sub);
    sub.add_flag("--fresh", a_.fresh, "Do not resume from the jobs saved in DIR/jobs");
    return sub;
  }

  void declare_studies() {
    CLI::App& verify = study("verify", "Claimed, exact and measured side by side, with a report",
                             "verify my-scheme.toml");
    verify.add_option("METHOD", a_.methods, "Names or files; the whole catalogue if left out");
    digits_given(verify);
    claims(verify);
    verify.add_option("--problem", a_.problem,
                      "Judge the claims on this problem, in place of the probes");
    verify.add_flag("--quick", a_.quick, "Leave out the long runs that no claim depends on");

    CLI::App& compare = study("compare", "Several methods on one problem",
                              "compare my-scheme.toml rk4 avf --problem kepler");
    compare.add_option("METHOD", a_.methods, "Names or files")->required();
    compare.add_option("--problem", a_.problem, "A name or a file")->required();
    text(compare, "--h", a_.h, "The step of the runs over time");
    text(compare, "--t-end", a_.t_end, "The end of all runs");
    text(compare, "--tolerance", a_.tolerance, "rtol and atol of adaptive solvers in those runs");
    compare.add_flag("--equal-work", a_.equal_work,
                     "Give each method the step at which it spends the evaluations of the first");
    digits_given(compare);
    claims(compare);
    compare.add_flag("--quick", a_.quick, "Leave out the measured conjugacy");

    study("study", "Run a study file", "study orders.toml")
        .add_option("FILE", a_.topic, "A TOML file")
        ->required();
    CLI::App& reproduce =
        study("reproduce", "Recompute the claims of the papers", "reproduce hairer");
    reproduce.add_option("PAPER", a_.topic,
                         "One of `driftless list papers`; all but eidnes-learned if left out");
    width(reproduce, "Of the networks of eidnes-learned; the paper has 200");
    study("merge", "Join shards, or rebuild a report from its results.json",
          "merge shard1 shard2 --out report")
        .add_option("DIR", a_.folders, "Folders with a results.json")
        ->required();
  }

  CLI::App app_{"Verifies energy-preserving and conservative ODE integrators in multiprecision.",
                "driftless"};
  Arguments a_;
  std::map<std::string, int (*)(const Arguments&)> handlers_;
};

}  // namespace

int main_program(int argc, const char* const* argv) {
  try {
    return CommandLine().run(argc, argv);
  } catch (const InputError& error) {
    message(std::string("error: ") + error.what());
    return bad_input;
  } catch (const std::bad_alloc&) {
    message("error: the input needs more memory than there is");
    return bad_input;
  } catch (const std::exception& error) {
    message(std::string("error: ") + error.what());
    return numerical_failure;
  }
}

}  // namespace driftless::cli
