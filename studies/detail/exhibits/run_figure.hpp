// The figures that draw formulas of the state along runs.
#pragma once

#include <driftless/studies/detail/exhibits/exhibit.hpp>

namespace driftless::detail {

/// A run for each method, problem and step size of a figure, and the plot that they are drawn in.
class RunFigure {
 public:
  /// One of the runs, or the reference solution on its problem.
  struct Part {
    Run run;
    /// The label of its method, and what else tells it from the other parts.
    std::string label;
    std::string detail = {};
    bool is_reference = false;
    bool has_panel = false;
    /// The caption names its method, so the key need not.
    bool is_alone = false;

    [[nodiscard]] std::string name() const;
    /// `variant` tells several curves of the part apart.
    [[nodiscard]] Curve curve(const std::string& variant, Curve::Style style,
                              std::vector<PlanePoint> points) const;
    /// Adds the remark on a failed step, if there was one.
    void note(const RunOutcome& outcome, Plot& plot) const;
  };
  using Draw = std::function<void(const Part&, const Observables&, Plot&, const Progress&)>;

  /// The runs end at `t_end` if that is given, and else as the keys say. The key `reference` is
  /// read if `takes_reference`.
  RunFigure(StudyPlan& plan, Settings& settings, bool takes_reference,
            const std::optional<Constant>& t_end = {});

  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  /// ", by rk4 on kepler, with h = 1/10, ...", with a full stop.
  [[nodiscard]] std::string caption_end() const;

  /// Adds a job for each part. `read` gives the formulas, once for each problem.
  void plan(const std::function<void(Observables&)>& read, const Draw& draw);

  Plot frame;

 private:
  StudyPlan& plan_;
  Settings& settings_;
  std::vector<Part> parts_;
  std::vector<std::string> labels_;
};

/// The values of the formulas on the reference solution, a row for each time.
std::vector<std::vector<double>> on_reference(const Problem& problem, const Observables& formulas,
                                              const std::vector<Constant>& times,
                                              const Progress& progress);

}  // namespace driftless::detail
