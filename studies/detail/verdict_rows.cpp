#include <fmt/core.h>

#include <driftless/numerics/detail/text.hpp>
#include <driftless/studies/detail/plan.hpp>
#include <driftless/studies/detail/verdict_rows.hpp>

namespace driftless::detail {
namespace {

constexpr int unbounded = Check::unbounded;

std::string words(const Evidence& e, int level) {
  if (level == unbounded) return e.always;
  return e.yes_or_no ? "no" : e.up_to + std::to_string(level);
}

bool meets_claim(const Evidence& e, int level) {
  return e.denied ? level != unbounded : e.claimed.value_or(level) == level;
}

/// The exact verdict, unless the rounding of the coefficients puts it in doubt.
const ExactVerdict* trusted(const Evidence& e) {
  return e.exact && !e.exact->uncertain ? &*e.exact : nullptr;
}

/// Negative if the measurement is below the exact verdict, positive if above.
int disagreement(const Evidence& e) {
  const ExactVerdict* exact = trusted(e);
  if (exact == nullptr || !e.comparable_level) return 0;
  const int level = *e.comparable_level;
  int sign = level < e.checked_to ? -1 : 0;
  if (exact->order)
    sign = e.yes_or_no ? static_cast<int>(level == unbounded) : level - *exact->order;
  return (sign > 0 && e.may_exceed) || (sign < 0 && e.may_fall_short) ? 0 : sign;
}

/// What the exact verdict alone says of the claim.
Status by_exact(const Evidence& e) {
  const ExactVerdict* exact = trusted(e);
  if (exact == nullptr) return Status::inconclusive;
  if (!exact->order) {
    if (e.claimed && *e.claimed < e.checked_to && !e.exact_is_partial) return Status::fail;
    return !e.denied && e.claimed.value_or(unbounded) == unbounded ? Status::pass
                                                                   : Status::inconclusive;
  }
  if (meets_claim(e, *exact->order)) return Status::pass;
  const bool claims_more = e.claimed.value_or(0) > *exact->order;
  return (claims_more ? e.may_exceed : e.exact_is_partial) ? Status::inconclusive : Status::fail;
}

void add_note(Check& check, const std::string& note) {
  if (!note.empty()) check.note += (check.note.empty() ? "" : "; ") + note;
}

void decide_without_measurement(Check& check, const Evidence& e) {
  const bool has_claim = e.claimed || e.denied;
  check.status = by_exact(e);
  const ExactVerdict* exact = trusted(e);
  if (exact != nullptr && (e.exact_suffices || check.status == Status::fail)) {
    check.obtained = check.exact;
    check.level = exact->order.value_or(unbounded);
    if (e.measured && check.status == Status::pass) {
      add_note(check, "the exact verdict settles this; the measurement did not");
    }
  } else {
    check.obtained = e.measured ? "inconclusive" : "not measured";
    check.status = Status::inconclusive;
  }
  // Nothing is at stake without a claim, nor in a run that leaves the measurement out.
  if (check.status != Status::fail &&
      (!has_claim || (!e.measured && check.status != Status::pass))) {
    check.status = Status::not_applicable;
  }
}

}  // namespace

std::optional<int> level_of(const Convergence& convergence) {
  return convergence.vanishes ? unbounded : convergence.order;
}

std::string describe(const ExactVerdict::Condition& failure) {
  return fmt::format("{}, on {}: needed {}, found {}", failure.what, joined(failure.trees, " and "),
                     failure.needed, failure.found);
}

void Evidence::claim(std::optional<bool> holds) {
  if (holds == true) claimed = unbounded;
  denied = holds == false;
}

void Evidence::add(const Measurement& measurement) {
  const Convergence& decisive = measurement.decisive();
  measured = true;
  comparable_level = measured_level = level_of(decisive);
  digits_given = decisive.digits_given;
  note = decisive.conclusive() ? decisive.note
                               : fmt::format("on {}: {}", decisive.problem, decisive.note);
  if (!measured_level) {
    measured_text = "inconclusive";
  } else if (decisive.order) {
    measured_text =
        fmt::format("{}{} (slope {:.3f})", up_to, *decisive.order, decisive.slope.value_or(0));
  } else if (decisive.samples.empty()) {
    measured_text = always;
  } else {
    long double worst = 0;
    for (const Convergence& each : measurement.problems) {
      for (const Sample& sample : each.samples) worst = std::max(worst, sample.error * sample.h);
    }
    measured_text = fmt::format("{} (defect {})", always, scientific(worst, 1));
  }
}

void Evidence::add(const SecularDrift& drift) {
  measured = true;
  note = drift.note;
  measured_text = "inconclusive";
  if (drift.order) {
    measured_level = drift.order;
    measured_text = fmt::format("{} (slope {:.2f})", *drift.order, drift.slope.value_or(0));
  } else if (drift.none_detected) {
    measured_level = unbounded;
    measured_text = "no drift detected";
  }
  comparable_level = measured_level;
}

Check decide(const std::string& subject, const std::string& property, const Evidence& e) {
  Check check = make_check(subject, property);
  const bool has_claim = e.claimed || e.denied;
  if (has_claim) check.expected = e.denied ? "no" : words(e, e.claimed.value_or(0));
  check.measured = e.measured_text;
  check.note = e.note;
  check.digits_given = e.digits_given;
  if (e.exact) {
    check.exact = e.exact->order ? e.up_to + std::to_string(*e.exact->order)
                                 : fmt::format("at least {}", e.checked_to);
    if (!e.exact->order && !e.up_to.empty())
      check.exact = fmt::format("{}, at least to order {}", e.always, e.checked_to);
    if (e.exact->uncertain) check.exact = "inconclusive";
    if (e.exact->failure) {
      check.trees = e.exact->failure->trees;
      add_note(check, "first failed condition: " + describe(*e.exact->failure));
    }
    if (e.digits_given && e.exact->residual > 0) {
      add_note(check, "first residual from their rounding: " + scientific(e.exact->residual, 2));
    }
  }
  if (e.measured_level) {
    check.level = e.measured_level;
    check.obtained = words(e, *e.measured_level);
    check.status = meets_claim(e, *e.measured_level) ? Status::pass : Status::fail;
    if (!has_claim && trusted(e) == nullptr) check.status = Status::not_applicable;
    if (const int sign = disagreement(e); sign != 0) {
      // The secular drift only bounds the order from above.
      const bool only_a_bound = sign > 0 && e.exact_suffices;
      check.status =
          only_a_bound && by_exact(e) != Status::fail ? Status::inconclusive : Status::fail;
      check.obtained = fmt::format("{} measured, {} exact", check.obtained, check.exact);
      add_note(check, "the exact and the measured verdict disagree");
    }
  } else {
    decide_without_measurement(check, e);
  }
  if (e.digits_given && check.level) check.obtained += " to the digits given";
  return check;
}

}  // namespace driftless::detail
