#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <driftless/series/detail/number.hpp>

namespace driftless::detail {

using TermId = std::uint32_t;
/// Sorted: the arguments of a symmetric derivative.
using Arguments = std::vector<TermId>;

/// The elementary differentials of Eidnes's P-, G- and V-series, all taken at the old state.
class Differentials {
 public:
  struct Term {
    enum class Kind : std::uint8_t {
      state,
      gradient,   ///< the derivative of grad H along `along`
      structure,  ///< the derivative of S along `along`, times `operand`
      q,  ///< Q(a, b) differentiated by b along `along` and by both along `shift`, times `operand`
    };
    Kind kind = Kind::state;
    Arguments along = {};
    /// Kept apart from `along`: Q is not symmetric in it.
    TermId operand = 0;
    Arguments shift = {};

    friend auto operator<=>(const Term&, const Term&) = default;
  };

  static constexpr TermId state = 0;

  Differentials() { intern({}); }

  TermId intern(Term term);
  [[nodiscard]] const Term& operator[](TermId id) const { return *terms_[id]; }
  [[nodiscard]] bool holds_q(TermId id) const;

  /// As a tree. A child that differentiates S is marked w (white); a vertex with Q is marked q,
  /// and Q multiplies its first child.
  [[nodiscard]] std::string name(TermId id) const;

 private:
  std::map<Term, TermId> known_;
  std::vector<const Term*> terms_;
};

}  // namespace driftless::detail
