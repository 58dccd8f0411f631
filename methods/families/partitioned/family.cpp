#include <driftless/methods/detail/parts/pair_reader.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/partitioned/family.hpp>

namespace driftless::detail {
namespace {

void read_partitioned(MethodReader& reader) {
  TableauPair pair = read_pair(reader, Split::halves);
  pair.needs = read_needs(reader).problems.partition();
  set_with_companions(reader, Partitioned{std::move(pair)}, true);
}

void lobatto(MethodReader& reader) {
  const int s = stage_option(reader, 2);
  const Tableau first =
      collocation_tableau(quadrature_nodes(NodeFamily::lobatto, static_cast<std::size_t>(s)));
  TableauPair pair{
      {first, symplectic_partner(first)}, Split::halves, read_needs(reader).problems.partition()};
  pair.tableaux[1].c = first.c;
  set_with_companions(reader, Partitioned{std::move(pair)}, true);
  reader.method.claims = {.order = 2 * s - 2, .symmetric = true, .symplectic = true};
}

}  // namespace

FamilyEntries Partitioned::entries() {
  return {"partitioned",
          read_partitioned,
          {{"lobatto-iiia-iiib",
            lobatto,
            "Lobatto IIIA for q and IIIB for p; option s",
            {"s=2", "s=3"}}}};
}

FamilyFacts Partitioned::facts() const {
  FamilyFacts facts = pair.facts();
  facts.adjoint = [this] { return erased(Partitioned{pair.adjoint()}); };
  return facts;
}

std::unique_ptr<Theory> Partitioned::theory(Arithmetic& arithmetic) const {
  return pair.theory(arithmetic);
}

}  // namespace driftless::detail
