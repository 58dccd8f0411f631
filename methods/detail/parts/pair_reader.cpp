#include <driftless/methods/detail/parts/pair_reader.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>

namespace driftless::detail {

TableauPair read_pair(MethodReader& reader, Split split) {
  TableauPair pair{{}, split};
  const std::size_t s = stage_count(reader.required_key("b1"));
  const bool has_embedded =
      reader.key("b1_embedded") != nullptr || reader.key("b2_embedded") != nullptr;
  for (std::size_t k = 0; k < 2; ++k) {
    const std::string number = std::to_string(k + 1);
    const auto list = [&](const Entry& entry) {
      return reader.constants(entry.array(s, "one for each entry of b1"));
    };
    const Entry& a = reader.required_key("A" + number);
    const Entry& b = reader.required_key("b" + number);
    const Entry* c = reader.key("c" + number);
    Tableau& tableau = pair.tableaux[k] = {read_tableau_matrix(reader, a, s), list(b), {}};
    warn_unless_consistent(reader, b, tableau.b);
    if (split == Split::declared || k == 0) {
      read_stage_times(reader, c, a.key, tableau);
    } else {
      // Time is one more position, so that the method keeps all its properties where t appears.
      tableau.c = c != nullptr ? list(*c) : pair.tableaux[0].c;
    }
    if (has_embedded) pair.embedded[k] = list(reader.required_key("b" + number + "_embedded"));
  }
  return pair;
}

}  // namespace driftless::detail
