#include <algorithm>

#include <driftless/files/detail/text.hpp>
#include <driftless/series/detail/trees/differentials.hpp>

namespace driftless::detail {

using Kind = Differentials::Term::Kind;

TermId Differentials::intern(Term term) {
  const auto [found, is_new] =
      known_.try_emplace(std::move(term), static_cast<TermId>(terms_.size()));
  if (is_new) terms_.push_back(&found->first);
  return found->second;
}

bool Differentials::holds_q(TermId id) const {
  const Term& term = (*this)[id];
  if (term.kind == Kind::state) return false;
  return term.kind == Kind::q || holds_q(term.operand) ||
         std::ranges::any_of(term.along, [this](TermId argument) { return holds_q(argument); });
}

std::string Differentials::name(TermId id) const {
  const Term& term = (*this)[id];
  if (term.kind == Kind::state) return "x";
  std::vector<std::string> children;
  const auto add = [&](const Arguments& arguments, const std::string& mark) {
    for (const TermId argument : arguments) children.push_back(mark + name(argument));
  };
  const Term& inner = term.kind == Kind::structure ? (*this)[term.operand] : term;
  if (inner.kind == Kind::state || inner.kind == Kind::structure) {
    // No tree: the factors S, D2H and Q of the scheme do not alternate.
    add(term.along, "");
    return "S(" + joined(children, ",") + ")*" + name(term.operand);
  }
  if (inner.kind == Kind::q) add({inner.operand}, "");
  add(inner.along, "");
  add(inner.shift, "s");
  if (&inner == &term) return (term.kind == Kind::q ? "Q(" : "DH(") + joined(children, ",") + ")";
  add(term.along, "w");
  if (children.empty()) return "o";
  return (inner.kind == Kind::q ? "q[" : "[") + joined(children, ",") + "]";
}

}  // namespace driftless::detail
