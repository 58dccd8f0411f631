#include <driftless/methods/detail/parts/pair_reader.hpp>
#include <driftless/methods/families/additive/family.hpp>

namespace driftless::detail {
namespace {

void read_additive(MethodReader& reader) {
  set_with_companions(reader, Additive{read_pair(reader, Split::declared)}, false);
}

}  // namespace

FamilyEntries Additive::entries() { return {"additive", read_additive, {}}; }

FamilyFacts Additive::facts() const {
  FamilyFacts facts = pair.facts();
  facts.adjoint = [this] { return erased(Additive{pair.adjoint()}); };
  return facts;
}

std::unique_ptr<Theory> Additive::theory(Arithmetic& arithmetic) const {
  return pair.theory(arithmetic);
}

}  // namespace driftless::detail
