#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/graph/calculus.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace driftless::detail;
  const Entry entry = Entry::given("fuzz", "", {data, size});
  Graph graph;
  Scope scope(graph);
  std::size_t count = 0;
  for (const char* name : {"x", "y", "t"}) scope.bind(name, graph.variable(count++), entry);
  const std::vector<NodeId> slope = dense(graph, gradient(graph, scope.read(entry)), count);
  const Tape tape(graph, slope, count);
  return 0;
} catch (const driftless::InputError&) {
  return 0;
}
