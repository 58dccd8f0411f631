#pragma once

#include <functional>

#include <driftless/series/detail/trees/b_series.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// By how much one condition is missed.
struct Residual {
  int order;
  /// Found less needed, and over needed unless that is 0.
  Number relative;
  long double absolute;
};

/// Takes conditions order by order. It either judges them and keeps the clearest failure, or
/// records all their residuals. So verdicts and fits rest on the very same conditions.
class Judge {
 public:
  Judge() = default;
  explicit Judge(std::vector<Residual>& record) : record_(&record) {}
  /// It also keeps what each recorded condition is about: its trees, or else `what`.
  Judge(std::vector<Residual>& record, std::vector<std::string>& names)
      : record_(&record), names_(&names) {}

  /// `trees` names the trees of the condition, and is called only if it fails.
  void require(const char* what, const Number& needed, const Number& found,
               const std::function<std::vector<std::string>()>& trees = {});
  /// Call after the conditions of each order. False if one of them failed.
  bool passes(int order);

  [[nodiscard]] bool records() const { return record_ != nullptr; }
  [[nodiscard]] const ExactVerdict& verdict() const { return verdict_; }

 private:
  ExactVerdict verdict_;
  long double clearest_ = 1;
  /// The largest error bound among the measured conditions of the present order.
  long double widest_noise_ = 0;
  std::vector<Residual>* record_ = nullptr;
  std::vector<std::string>* names_ = nullptr;
};

/// The verdict on the conditions that `impose(arguments..., judge)` gives.
template <class Impose, class... Arguments>
ExactVerdict judged(Impose&& impose, Arguments&&... arguments) {
  Judge judge;
  std::invoke(std::forward<Impose>(impose), std::forward<Arguments>(arguments)..., judge);
  return judge.verdict();
}

void order_conditions(const BSeries& a, Judge& judge);
/// Those of the tall trees, whose elementary differentials alone remain for x' = A x + b.
void linear_order_conditions(const BSeries& a, Judge& judge);
/// A step h and a step -h undo each other.
void symmetry_conditions(const BSeries& a, Judge& judge);
void energy_conditions(const BSeries& a, Judge& judge);
void symplecticity_conditions(const BSeries& a, Judge& judge);

/// The same on trees of two colours. The parts of an additive method are each Hamiltonian.
void coloured_symplecticity_conditions(const BSeries& a, bool is_additive, Judge& judge);

/// a(u*v) + a(v*u) - a(u) a(v)
Number symplecticity_defect(const BSeries& a, Trees::Pair pair);

/// Returns chi, such that chi^-1 . a . chi is symplectic as far as the conditions hold.
/// `free_value` gives the coefficients that are left free; the verdict does not depend on them.
BSeries conjugacy_conditions(const BSeries& a, Judge& judge,
                             const std::function<Number()>& free_value = {});

}  // namespace driftless::detail
