#include <algorithm>
#include <set>
#include <thread>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/numerics/detail/work.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/expression.hpp>
#include <driftless/tuning/detail/likely_numbers.hpp>
#include <driftless/tuning/detail/screen.hpp>
#include <driftless/tuning/detail/suspects.hpp>

namespace driftless::detail {
namespace {

/// A claim that this many slips would each explain says too little for more to be of use.
constexpr std::size_t most_repairs = 8;
/// With up to this many numbers, every kind of slip is tried even if a wrong number explains all.
constexpr std::size_t few_numbers = 50;
/// An edit that leaves residuals this many times those of the best is not worth a verdict.
constexpr long double runner_up_factor = 30;

std::vector<std::shared_ptr<const MethodFile>> typed_files(const Method& method) {
  std::vector<std::shared_ptr<const MethodFile>> files;
  for (std::optional<Method> part = method; part && !facts_of(method).step.only_precision;
       part = part->underlying()) {
    const std::shared_ptr<const MethodFile>& file = part->data().file;
    if (file && !file->is_in_catalogue) files.push_back(file);
  }
  return method.data().edit ? files : decltype(files){};
}

bool is_same_number(const std::string& a, const std::string& b) try {
  return (exact(a) - exact(b)).is_zero();
} catch (const InputError&) {
  return false;  // One is a whole list of weights, or a term of an equation.
}

struct Candidate {
  const Entry* document;
  Edit edit;
  Screen::Lead lead;
  std::vector<std::string> numbers = {};
  /// About the keystrokes that it takes to make the slip.
  std::size_t effort = 0;
};

class RepairSearch {
 public:
  RepairSearch(const Method& method, const std::vector<Demand>& failed,
               const std::vector<Demand>& holding, const Progress& progress)
      : method_(method),
        failed_(failed),
        holding_(holding),
        progress_(progress),
        files_(typed_files(method)) {}

  std::vector<Repair> run(const Demand& sought) {
    std::vector<Repair> repairs;
    for (const bool trusts_short_numbers : {true, false}) {
      const Screen screen(method_, sought, trusts_short_numbers);
      if (!screen.sees_a_fault()) break;
      std::size_t count = 0;
      std::vector<Candidate> candidates = screened(screen, wrong_number_edits, count);
      if (count > few_numbers) repairs = confirmed(std::exchange(candidates, {}), sought);
      if (repairs.empty()) {
        std::ranges::move(screened(screen, misplaced_number_edits, count),
                          std::back_inserter(candidates));
        repairs = confirmed(std::move(candidates), sought);
      }
      if (!repairs.empty() || !screen.has_trusted_short_numbers()) break;
    }
    return repairs;
  }

 private:
  std::vector<Candidate> screened(const Screen& screen,
                                  std::vector<Edit> (*edits_of)(const MethodFile&),
                                  std::size_t& count) const {
    std::vector<Candidate> candidates;
    const std::thread::id caller = std::this_thread::get_id();
    for (const auto& file : files_) {
      const std::vector<Edit> edits = edits_of(*file);
      count += edits.size();
      std::vector<std::vector<Screen::Lead>> leads(edits.size());
      parallel_work(edits.size(), [&](std::size_t k) {
        if (progress_ && std::this_thread::get_id() == caller) progress_(0);
        leads[k] = screen.leads(file->document, edits[k]);
      });
      for (std::size_t k = 0; k < edits.size(); ++k) {
        for (const Screen::Lead& lead : leads[k])
          candidates.push_back(rated({&file->document, edits[k], lead}));
      }
    }
    return candidates;
  }

  [[nodiscard]] Candidate rated(Candidate candidate) const {
    const Edit& edit = candidate.edit;
    candidate.effort = edit.rarity;
    candidate.numbers = {""};
    if (!edit.sought) return candidate;
    candidate.numbers =
        likely_numbers(*edit.sought, candidate.lead.number, candidate.lead.uncertainty,
                       method_.digits_given().has_value());
    const std::string& number = candidate.numbers.front();
    candidate.effort +=
        edit.is_in_place ? edit_distance(edit.sought->text, number) : number.size() - 1;
    return candidate;
  }

  [[nodiscard]] std::vector<Repair> confirmed(std::vector<Candidate> candidates,
                                              const Demand& sought) const {
    if (candidates.empty()) return {};
    // Residuals below this fraction of the noise's bound are all as good as none.
    constexpr long double negligible = 1e-3L;
    const long double best = std::ranges::min(candidates, {}, [](const Candidate& c) {
                               return c.lead.residual;
                             }).lead.residual;
    std::erase_if(candidates, [&](const Candidate& c) {
      return c.lead.residual > runner_up_factor * std::max(best, negligible);
    });
    std::ranges::stable_sort(candidates, {}, &Candidate::effort);
    std::vector<Repair> repairs;
    std::set<std::string> seen;
    std::size_t refuted = 0;
    for (const Candidate& candidate : candidates) {
      if (repairs.size() == most_repairs || refuted == most_repairs) break;
      // Two kinds of slip can come to the same thing.
      if (!seen.insert(outcome_of(described(candidate, candidate.numbers.front()))).second)
        continue;
      std::optional<Repair> repair = tried(candidate, candidate.numbers.front(), sought);
      if (!repair && candidate.numbers.size() > 1)
        repair = tried(candidate, candidate.numbers.back(), sought);
      if (repair) repairs.push_back(std::move(*repair));
      refuted += repair ? 0 : 1;
    }
    return repairs;
  }

  static std::string outcome_of(const Repair& repair) {
    std::string text;
    for (const Repair::Change& change : repair.changes)
      text += change.coefficient + change.place + "=" + change.needed + ";";
    return text;
  }

  static Repair described(const Candidate& candidate, const std::string& number) {
    const Edit& edit = candidate.edit;
    Repair repair{
        {},
        edit.fault,
        {},
        edit.is_in_place && edit.sought && is_rounding_of(*edit.sought, candidate.lead.number)};
    for (const auto& [spot, text] : edit.changes) {
      if (const std::string& needed = text.empty() ? number : text;
          needed != spot.text && !is_same_number(needed, spot.text))
        repair.changes.push_back({spot.name, spot.text, needed, spot.place});
    }
    if (edit.sought) repair.fault.replace(repair.fault.rfind("{}"), 2, number);
    if (!repair.changes.empty()) repair.fault.insert(0, repair.changes.front().place + ": ");
    return repair;
  }

  [[nodiscard]] std::optional<Repair> tried(const Candidate& candidate, const std::string& number,
                                            const Demand& sought) const try {
    Entry document = *candidate.document;
    candidate.edit.apply(document, number);
    const Method repaired = method_.data().edit(document, false);
    const auto holds = [&](const Demand& demand) { return meets(repaired, demand, progress_); };
    Repair repair = described(candidate, number);
    // The order comes first. It is quick to refute, and a scheme that has none is slow to measure.
    std::vector<Demand> demands{sought};
    std::ranges::copy_if(holding_, std::back_inserter(demands),
                         [&](const Demand& other) { return sought.property != other.property; });
    std::ranges::stable_partition(
        demands, [](const Demand& each) { return each.property == &properties::order(); });
    if (repair.changes.empty() || !std::ranges::all_of(demands, holds)) return std::nullopt;
    for (const Demand& demand : failed_) {
      if (sought.property == demand.property || holds(demand))
        repair.mends.push_back(demand.property);
    }
    return repair;
  } catch (const InputError&) {
    return std::nullopt;
  }

  const Method& method_;
  const std::vector<Demand>& failed_;
  const std::vector<Demand>& holding_;
  const Progress& progress_;
  std::vector<std::shared_ptr<const MethodFile>> files_;
};

}  // namespace

bool can_hold_a_slip(const Method& method) { return !typed_files(method).empty(); }

void find_repairs(const Method& method, const std::vector<Demand>& failed,
                  const std::vector<Demand>& holding, const Progress& progress,
                  std::vector<Repair>& repairs) {
  RepairSearch search(method, failed, holding, progress);
  // There may also be two slips, or one and a claim that is plainly wrong.
  for (const Demand& demand : failed) {
    const auto mends_it = [&](const Repair& repair) {
      return std::ranges::count(repair.mends, demand.property) > 0;
    };
    if (demand.is_exceeded || std::ranges::any_of(repairs, mends_it)) continue;
    try {
      std::ranges::move(search.run(demand), std::back_inserter(repairs));
    } catch (const InputError&) {
      continue;  // The method as typed has no such conditions.
    } catch (const NumericalError&) {
      continue;  // It takes no step.
    }
  }
  // A repair is no rival to one that mends the same claims and more.
  const std::vector<Repair> all = repairs;
  std::erase_if(repairs, [&](const Repair& repair) {
    return std::ranges::any_of(all, [&](const Repair& other) {
      return other.mends.size() > repair.mends.size() &&
             std::ranges::all_of(repair.mends, [&](const Property* mended) {
               return std::ranges::count(other.mends, mended) > 0;
             });
    });
  });
}

}  // namespace driftless::detail
