#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/verdict/row.hpp>

namespace driftless::detail {
namespace {

std::string route_words(Wording wording, Level level) {
  const bool is_order = wording == Wording::order;
  if (level == Level::every()) return is_order ? "every" : "yes";
  const int lowest = level.lowest();
  if (level.is_known()) return fmt::format("{}{}", is_order ? "" : "only to order ", lowest);
  if (!is_order && level.implies(Level::not_every()))
    return lowest > 0 ? fmt::format("no, though to order {} at least", lowest) : "no";
  if (lowest == 0) return "inconclusive";
  return fmt::format("at least {}{}", is_order ? "" : "to order ", lowest);
}

std::string result_words(Wording wording, Level level) {
  const bool is_no = wording == Wording::yes_or_no && level.implies(Level::not_every());
  return is_no ? "no" : route_words(wording, level);
}

std::string polynomial(const std::vector<std::string>& coefficients) {
  std::string result = coefficients.front();
  for (std::size_t k = 1; k < coefficients.size(); ++k) {
    const std::string& c = coefficients[k];
    if (c == "0") continue;
    const std::string size = c.substr(c.starts_with('-') ? 1 : 0);
    result += fmt::format(" {} {}z{}", c.starts_with('-') ? '-' : '+',
                          size == "1" ? "" : size + " ", k > 1 ? fmt::format("^{}", k) : "");
  }
  return result;
}

}  // namespace

Level level_of(const Convergence& convergence) {
  if (convergence.vanishes) return Level::every();
  if (convergence.order) return Level::exactly(*convergence.order);
  return convergence.is_nonzero ? Level::not_every() : Level::unknown();
}

Level level_of(const ExactVerdict& verdict) {
  if (verdict.order)
    return verdict.uncertain ? Level::at_least(*verdict.order) : Level::exactly(*verdict.order);
  if (verdict.every_order == true) return Level::every();
  return verdict.every_order ? Level::not_every(verdict.checked_to)
                             : Level::at_least(verdict.checked_to);
}

Level level_of(const SecularDrift& drift) {
  if (drift.order) return Level::exactly(*drift.order);
  return drift.is_symplectic ? Level::every() : Level::unknown();
}

std::optional<int> baseline_level(Level level) {
  return level.is_known() || level.lowest() > 0 ? std::optional(level.lowest()) : std::nullopt;
}

void add_note(std::string& notes, const std::string& note) {
  if (!note.empty()) notes += (notes.empty() ? "" : "; ") + note;
}

std::string describe(const ExactVerdict::Condition& failure) {
  return fmt::format("{}, on {}: needed {}, found {}", failure.what, joined(failure.trees, " and "),
                     failure.needed, failure.found);
}

std::string describe_evidence(const Convergence& convergence, int decimals) {
  if (convergence.clearance)
    return fmt::format(" (fit, {} times noise)", scientific(*convergence.clearance, 1));
  if (!convergence.slope) return "";
  const bool shows_as_zero = std::abs(*convergence.slope) < std::pow(10.0, -decimals) / 2;
  return fmt::format(" (slope {:.{}f})", shows_as_zero ? 0 : *convergence.slope, decimals);
}

std::string describe(const StageFacts& facts) {
  const auto up_to = [](const std::optional<int>& k) {
    return k ? std::to_string(*k) : "all checked";
  };
  return fmt::format("B({}), C({}), D({})", up_to(facts.b), up_to(facts.c), up_to(facts.d));
}

std::string describe(const StabilityFunction& r) {
  if (r.denominator.size() == 1) return polynomial(r.numerator);
  return fmt::format("({})/({})", polynomial(r.numerator), polynomial(r.denominator));
}

void Row::set_exact(Level level, const std::string& note) {
  exact = {level, route_words(wording, level), note};
}

void Row::set_exact(const ExactVerdict& verdict) {
  set_exact(level_of(verdict), verdict.criterion);
  if (verdict.failure) {
    exact.trees = verdict.failure->trees;
    exact.miss = verdict.failure->miss;
    exact.note = "first failed condition: " + describe(*verdict.failure);
  }
  if (verdict.uncertain)
    add_note(exact.note, "whether the rounding of the numbers explains that could not be decided");
  if (verdict.largest_residual > 0) {
    add_note(reading, fmt::format("as typed, the conditions hold to {}",
                                  scientific(verdict.largest_residual, 2)));
  }
}

void Row::set_measured(const Measurement& measurement) {
  const Convergence& decisive = measurement.decisive();
  Route route{level_of(decisive), route_words(wording, level_of(decisive)), decisive.note};
  if (!decisive.conclusive())
    route.note = fmt::format("on {}: {}", decisive.problem, decisive.note);
  route.is_faint = decisive.is_faint;
  if (decisive.order) route.text += describe_evidence(decisive, 3);
  if (decisive.vanishes) {
    long double worst = 0;
    for (const Convergence& each : measurement.problems) {
      for (const Sample& sample : each.samples) worst = std::max(worst, sample.error * sample.h);
    }
    route.text += fmt::format(" (defect {})", scientific(worst, 1));
  }
  measured = std::move(route);
  if (decisive.digits_given && !digits_given) {
    digits_given = decisive.digits_given;
    reading = decisive.reading;
  }
}

void Row::set_measured(const SecularDrift& drift) {
  Route route{level_of(drift), drift.none_detected ? "no drift detected" : "inconclusive",
              drift.note};
  if (drift.order)
    route.text = fmt::format("{} (slope {:.2f})", *drift.order, drift.slope.value_or(0));
  measured = std::move(route);
}

Level Row::found() const {
  const Level seen = measured ? measured->level : Level::unknown();
  if (!exact.level.excludes(seen)) return exact.level.with(seen);
  return exact.level.is_below(seen) ? exact.level : seen;
}

Check Row::decide() const {
  const Route seen = measured.value_or(Route{});
  Check check = make_check(subject, property);
  check.status =
      status_of(claimed, exact.level, measured ? std::optional(seen.level) : std::nullopt);
  if (claimed) check.expected = result_words(wording, *claimed);
  check.exact = exact.text;
  check.measured = seen.text;
  check.trees = exact.trees;
  check.digits_given = digits_given;
  check.level = baseline_level(found());
  check.note = seen.note;
  add_note(check.note, exact.note);

  check.obtained = result_words(wording, found());
  if (exact.level.excludes(seen.level)) {
    check.obtained =
        fmt::format("{} measured, {} exact", route_words(wording, seen.level), exact.text);
    add_note(check.note, "the exact and the measured verdict disagree");
  } else if (!measured && found() == Level::unknown()) {
    check.obtained = "not measured";
  } else if (claimed && measured && check.status == Status::pass && !seen.level.implies(*claimed)) {
    add_note(check.note, "the exact verdict settles this; the measurement did not");
  }
  if (claimed && check.status == Status::not_applicable)
    add_note(check.note, "the claim was not checked, since this run leaves its measurement out");
  if (digits_given && check.level) check.obtained += " to the digits given";
  check.rounding = reading;
  add_note(check.note, reading);
  return check;
}

}  // namespace driftless::detail
