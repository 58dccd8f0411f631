#pragma once

#include <functional>

#include <driftless/conjugacy/detail/b_series.hpp>
#include <driftless/conjugacy/series.hpp>

namespace driftless::detail {

/// Judges conditions order by order, and keeps the clearest failure.
class Judge {
 public:
  /// `trees` names the trees of the condition, and is called only if it fails.
  void require(const char* what, const Number& needed, const Number& found,
               const std::function<std::vector<std::string>()>& trees);

  /// Call after the conditions of each order. False if one of them failed.
  bool passes(int order);

  [[nodiscard]] const ExactVerdict& verdict() const { return verdict_; }

 private:
  ExactVerdict verdict_;
  long double clearest_ = 1;
  long double pending_residual_ = 0;
};

ExactVerdict order_verdict(const BSeries& a);
/// The order up to which a step h and a step -h undo each other.
ExactVerdict symmetry_verdict(const BSeries& a);
ExactVerdict energy_verdict(const BSeries& a);
ExactVerdict pseudo_symplectic_verdict(const BSeries& a);

/// a(u*v) + a(v*u) - a(u) a(v)
Number symplecticity_defect(const BSeries& a, Trees::Pair pair);

struct Conjugacy {
  ExactVerdict verdict;
  /// chi, with chi^-1 . a . chi symplectic to that order.
  BSeries change;
};

/// `free_value` gives the coefficients that are left free; the verdict does not depend on them.
Conjugacy conjugate_symplectic_verdict(const BSeries& a,
                                       const std::function<Number()>& free_value = {});

}  // namespace driftless::detail
