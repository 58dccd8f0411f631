#pragma once

#include <string>
#include <vector>

#include <driftless/tuning/detail/demands.hpp>

namespace driftless::detail {

/// An edit of a method's file that makes failed claims hold, and leaves the others as they are.
struct Repair {
  struct Change {
    std::string coefficient, found, needed, place;
  };
  std::vector<Change> changes;
  /// "m.toml:9: A[6][3] is 1/3; with 1/4", to be followed by what then holds.
  std::string fault;
  /// The rows of the claims that it makes hold.
  std::vector<std::string> mends;
  /// It only gives a number more digits.
  bool is_rounding = false;
};

/// Whether the user has typed the method, or one that it is built on, so that it can hold a slip.
bool can_hold_a_slip(const Method& method);

/// The single slips that explain why the claims `failed` do, the likeliest first. Each repaired
/// method has been given its verdicts. `holding` are the claims that it must not break.
std::vector<Repair> find_repairs(const Method& method, const std::vector<Demand>& failed,
                                 const std::vector<Demand>& holding, const Progress& progress);

}  // namespace driftless::detail
